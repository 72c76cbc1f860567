package proxy

import (
	"sync"
	"unsafe"

	"golang.org/x/sys/windows"
	"golang.org/x/sys/windows/registry"
)

func systemSettings() settings {
	return readSettings(`Software\Microsoft\Windows\CurrentVersion\Internet Settings`)
}

// readSettings reads a key of the current user. It leaves out "Automatically detect
// settings", which is on for nearly everyone, and takes seconds to find nothing.
func readSettings(keyPath string) (s settings) {
	key, err := registry.OpenKey(registry.CURRENT_USER, keyPath, registry.QUERY_VALUE)
	if err != nil {
		return settings{}
	}
	defer key.Close()
	// A value that is absent reads as zero, which turns its setting off.
	if enabled, _, _ := key.GetIntegerValue("ProxyEnable"); enabled != 0 {
		s.servers, _, _ = key.GetStringValue("ProxyServer")
		s.exceptions, _, _ = key.GetStringValue("ProxyOverride")
	}
	if address, _, _ := key.GetStringValue("AutoConfigURL"); address != "" {
		s.runScript = oncePerTarget(address)
	}
	return s
}

// oncePerTarget remembers the script's answers, since an update makes many requests
// to one server.
func oncePerTarget(script string) func(target string) (string, error) {
	var answers sync.Map
	return func(target string) (string, error) {
		answer, _ := answers.LoadOrStore(target, sync.OnceValues(func() (string, error) { return runScript(script, target) }))
		return answer.(func() (string, error))()
	}
}

var (
	winHTTP               = windows.NewLazySystemDLL("winhttp.dll")
	winHTTPOpen           = winHTTP.NewProc("WinHttpOpen")
	winHTTPCloseHandle    = winHTTP.NewProc("WinHttpCloseHandle")
	winHTTPGetProxyForURL = winHTTP.NewProc("WinHttpGetProxyForUrl")
	globalFree            = windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalFree")
)

const (
	accessWithoutProxy = 1 // WINHTTP_ACCESS_TYPE_NO_PROXY
	useScriptAddress   = 2 // WINHTTP_AUTOPROXY_CONFIG_URL
)

// scriptOptions is WINHTTP_AUTOPROXY_OPTIONS.
type scriptOptions struct {
	flags, _ uint32
	address  *uint16
	_        uintptr
	_, _     uint32
}

// scriptAnswer is WINHTTP_PROXY_INFO.
type scriptAnswer struct {
	_                   uint32
	servers, exceptions *uint16
}

// runScript has Windows fetch and run a setup script, which is a PAC file.
func runScript(script, target string) (servers string, err error) {
	scriptText, err := windows.UTF16PtrFromString(script)
	if err != nil {
		return "", err
	}
	targetText, err := windows.UTF16PtrFromString(target)
	if err != nil {
		return "", err
	}
	if err := winHTTP.Load(); err != nil {
		return "", err
	}
	session, _, err := winHTTPOpen.Call(0, accessWithoutProxy, 0, 0, 0)
	if session == 0 {
		return "", err
	}
	defer func() { _, _, _ = winHTTPCloseHandle.Call(session) }()
	options := scriptOptions{flags: useScriptAddress, address: scriptText}
	var answer scriptAnswer
	ok, _, err := winHTTPGetProxyForURL.Call(session,
		uintptr(unsafe.Pointer(targetText)), uintptr(unsafe.Pointer(&options)), uintptr(unsafe.Pointer(&answer)))
	if ok == 0 {
		return "", err
	}
	servers = windows.UTF16PtrToString(answer.servers)
	_, _, _ = globalFree.Call(uintptr(unsafe.Pointer(answer.servers)))
	_, _, _ = globalFree.Call(uintptr(unsafe.Pointer(answer.exceptions)))
	return servers, nil
}
