// Package chromium drives a headless browser as a user would, for the window's tests and
// its benchmark. The browser can reach nothing but 127.0.0.1.
package chromium

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/performance"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// Program is the browser's name on the PATH.
const Program = "chromium"

// patience is far more than anything takes, even on a busy machine.
const patience = 45 * time.Second

// A Browser is one running Chromium, with a profile of its own.
type Browser struct {
	ctx  context.Context
	stop context.CancelFunc
}

// Start runs the browser at a path.
func Start(path string) (*Browser, error) {
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.StartTimeout(patience),
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		chromedp.Flag("hide-scrollbars", true),
		// Chromium does not start as root with its sandbox on.
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),
	)
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeFirst := chromedp.NewContext(allocator)
	b := &Browser{ctx: ctx, stop: func() { closeFirst(); stop() }}
	if err := chromedp.Do(ctx); err != nil {
		b.Close()
		return nil, err
	}
	return b, nil
}

// Close ends the browser, and removes its profile.
func (b *Browser) Close() { b.stop() }

// A Tab shows one page.
type Tab struct {
	ctx context.Context
	// Close closes the tab.
	Close context.CancelFunc

	mu     sync.Mutex
	faults []string
}

// NewTab opens an empty window of a laptop's size.
func (b *Browser) NewTab() (*Tab, error) {
	t := &Tab{}
	t.ctx, t.Close = chromedp.NewContext(b.ctx, chromedp.WithNewWindow(true))
	if err := chromedp.Do(t.ctx); err != nil {
		return nil, err
	}
	messages := chromedp.Console(t.ctx)
	go func() {
		for message, err := range messages {
			if err != nil {
				return
			}
			// A request that is refused is the page's to deal with.
			if message.IsException() || message.Type == chromedp.ConsoleError && message.Source != "network" {
				t.mu.Lock()
				t.faults = append(t.faults, message.String())
				t.mu.Unlock()
			}
		}
	}()
	return t, t.Resize(1280, 800, 1, false)
}

// Faults returns the page's exceptions, and its breaches of its security policy.
func (t *Tab) Faults() []string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.faults
}

func run[T any](t *Tab, action chromedp.Action[T]) (T, error) {
	ctx, cancel := context.WithTimeout(t.ctx, patience)
	defer cancel()
	return chromedp.Run(ctx, action)
}

func (t *Tab) do(steps ...chromedp.Action[chromedp.Void]) error {
	_, err := run(t, chromedp.Steps(steps...))
	return err
}

// Go loads an address.
func (t *Tab) Go(address string) error { return t.do(chromedp.Navigate(address)) }

// Reload loads the page again.
func (t *Tab) Reload() error { return t.do(chromedp.Reload()) }

// Resize sets the page's size, the screen's pixels for each of its own, and the colour scheme.
func (t *Tab) Resize(width, height int64, scale float64, isDark bool) error {
	scheme := &emulation.MediaFeature{Name: "prefers-color-scheme", Value: "light"}
	if isDark {
		scheme.Value = "dark"
	}
	_, err := chromedp.Call(t.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{scheme}})
	return errors.Join(err, t.do(chromedp.EmulateViewport(width, height, chromedp.EmulateScale(scale))))
}

// Eval returns the value of an expression, or of the promise that it gives.
func Eval[T any](t *Tab, expression string) (T, error) {
	return run(t, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
}

// Until waits for an expression to be true. Its error tells what the page shows instead.
func (t *Tab) Until(expression string) error {
	wait := fmt.Sprintf(`new Promise((done) => {
		const observer = new MutationObserver(look), timer = setInterval(look, 50);
		observer.observe(document, { subtree: true, childList: true, attributes: true, characterData: true });
		function look() { if (%s) { observer.disconnect(); clearInterval(timer); done(true); } }
		look();
	})`, expression)
	_, err := Eval[bool](t, wait)
	// A page that loads itself anew ends the wait.
	for tries := 0; err != nil && !errors.Is(err, context.DeadlineExceeded) && tries < 3; tries++ {
		_, err = Eval[bool](t, wait)
	}
	if err != nil {
		shown, _ := Eval[string](t, "document.body.innerText")
		return fmt.Errorf("waiting for %s: %w\nthe page shows:\n%s\n%s", expression, err, shown, strings.Join(t.Faults(), "\n"))
	}
	return nil
}

// find spells the search for the first element that matches a selector and holds some words.
func find(selector, words string) string {
	return fmt.Sprintf("[...document.querySelectorAll(%+q)].find((e) => e.textContent.includes(%+q))", selector, words)
}

// Await waits for an element that matches a selector and holds some words.
func (t *Tab) Await(selector, words string) error { return t.Until(find(selector, words)) }

// AwaitNo waits until there is no such element.
func (t *Tab) AwaitNo(selector, words string) error { return t.Until("!" + find(selector, words)) }

// Click presses the mouse on such an element, once it can be used. If the page moves under
// the mouse, that click is held back and another is made.
func (t *Tab) Click(selector, words string) error {
	usable := find(selector+":not([aria-disabled], .pending *)", words)
	for range 10 {
		if err := t.Until(usable); err != nil {
			return err
		}
		at, err := Eval[[2]float64](t, fmt.Sprintf(`(() => {
			const element = %[1]s;
			element?.scrollIntoView({ block: "nearest" });
			window.isHit = false;
			addEventListener("click", (event) => {
				isHit = Boolean(%[1]s?.contains(event.target));
				if (!isHit) { event.preventDefault(); event.stopPropagation(); }
			}, { capture: true, once: true });
			const box = element?.getBoundingClientRect();
			return box ? [box.x + box.width / 2, box.y + box.height / 2] : [0, 0];
		})()`, usable))
		if err == nil {
			err = t.do(chromedp.MouseClickXY(at[0], at[1]))
		}
		if err != nil {
			return err
		}
		if isHit, err := Eval[bool](t, "isHit"); isHit || err != nil {
			return err
		}
	}
	return fmt.Errorf("something is in front of %s %s", selector, words)
}

// Press types keys. Package chromedp/kb names those that are no letters.
func (t *Tab) Press(keys string) error { return t.do(chromedp.KeyEvent(keys)) }

// Fill pastes text in the place of a field's own.
func (t *Tab) Fill(selector, text string) error {
	if err := t.Await(selector, ""); err != nil {
		return err
	}
	if _, err := Eval[bool](t, fmt.Sprintf("%s.focus(), document.activeElement.select(), true", find(selector, ""))); err != nil {
		return err
	}
	if text == "" {
		return t.Press(kb.Backspace)
	}
	_, err := chromedp.Call(t.ctx, input.InsertText, input.InsertTextParams{Text: text})
	return err
}

// Picture returns what is on the screen as a PNG.
func (t *Tab) Picture() ([]byte, error) { return run(t, chromedp.CaptureScreenshot()) }

// BusyTime returns the processor time that the page's scripts and layout have taken since
// the first call.
func (t *Tab) BusyTime() (time.Duration, error) {
	_, _ = chromedp.Call(t.ctx, performance.Enable, performance.EnableParams{TimeDomain: "threadTicks"}) // only the first call succeeds
	result, err := chromedp.Call(t.ctx, performance.GetMetrics, cdp.Empty{})
	for _, metric := range result.Metrics {
		if metric.Name == "TaskDuration" {
			return time.Duration(metric.Value * float64(time.Second)), nil
		}
	}
	return 0, errors.Join(err, errors.New("the browser does not say how busy the page is"))
}
