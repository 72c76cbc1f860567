// Prints what yaml-cpp makes of each text on its input. A zero byte ends each text and each answer.
#include <yaml-cpp/yaml.h>

#include <iostream>

static void print(const YAML::Node &node, int depth) {
	if (depth > 12) return; // an alias can make a loop
	if (node.IsScalar()) {
		std::cout << "'";
		for (char c : node.Scalar())
			if (c != ' ' && c != '\n' && c != 0) std::cout << c;
		std::cout << "'";
	} else if (node.IsSequence()) {
		std::cout << "[";
		for (const auto &item : node) print(item, depth + 1);
		std::cout << "]";
	} else if (node.IsMap()) {
		std::cout << "{";
		for (const auto &pair : node) print(pair.first, depth + 1), print(pair.second, depth + 1);
		std::cout << "}";
	} else {
		std::cout << "~";
	}
}

int main() {
	for (std::string text; std::getline(std::cin, text, '\0'); std::cout << '\0') {
		try {
			print(YAML::Load(text), 0);
		} catch (const YAML::Exception &) {
			std::cout << "error";
		}
	}
}
