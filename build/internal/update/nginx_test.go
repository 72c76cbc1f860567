package update

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/r3build/r3build/build/internal/release/releasetest"
	"github.com/r3build/r3build/internal/test/testtree"
)

// nginx counts a connection only while it is sending, so the rate is limited to make
// the requests overlap.
const nginxConfig = `
daemon off;
master_process off;
pid nginx.pid;
error_log error.log;
events {}
http {
	access_log access.log;
	client_body_temp_path temp;
	proxy_temp_path temp;
	fastcgi_temp_path temp;
	uwsgi_temp_path temp;
	scgi_temp_path temp;
	limit_conn_zone $binary_remote_addr zone=players:1m;
	server {
		listen %s;
		root releases;
		limit_conn players 2;
		limit_rate 2m;
	}
}
`

// startNginx serves the folder releases in dir, and returns its address.
func startNginx(t *testing.T, dir string) string {
	t.Helper()
	program := testtree.Tool(t, "nginx")
	free, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	address := free.Addr().String()
	check(t, free.Close())
	tree{"nginx.conf": fmt.Sprintf(nginxConfig, address)}.Write(t, dir)
	nginx := exec.Command(program, "-p", dir, "-c", "nginx.conf", "-e", "error.log")
	check(t, nginx.Start())
	t.Cleanup(func() {
		_ = nginx.Process.Kill()
		_ = nginx.Wait() // it reports the kill
	})
	// It writes this file once it is listening.
	testtree.Eventually(t, func() string {
		if _, err := os.Stat(filepath.Join(dir, "nginx.pid")); err != nil {
			log, _ := os.ReadFile(filepath.Join(dir, "error.log"))
			return "nginx has not started: " + string(log)
		}
		return ""
	})
	return "http://" + address
}

func TestAnUpdateThroughNginxWithTwoConnections(t *testing.T) {
	t.Parallel()
	// The files that are lacking lie far apart, so that each takes a request.
	old, latest := releasetest.Metadata(releasetest.ID, "1.0.0"), releasetest.Metadata(releasetest.ID, "1.1.0")
	for i := range 16 {
		path := fmt.Sprintf("modfiles/%02d.bin", i)
		latest[path] = testtree.Noise(i, 600_000)
		if i%2 == 0 {
			old[path] = latest[path]
		}
	}
	dir := t.TempDir()
	releasetest.Folder(t, filepath.Join(dir, "releases"), latest)
	p := newPlayer(t, old)
	p.expectMethod(Request{}, startNginx(t, dir)+"/releases.json", ByRanges)
	p.expect("old", latest)
	if log := testtree.ReadFile(t, dir, "access.log"); !strings.Contains(log, `" 503 `) {
		t.Errorf("nginx refused no connection, so its limit was not tried:\n%s", log)
	}
}
