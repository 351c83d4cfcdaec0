// Package browser drives headless Chromium in tests.
package browser

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

// Tab is one page. Any error in its console fails the test.
type Tab struct {
	t   testing.TB
	ctx context.Context
}

// Open skips the test if Chromium is not installed, except in CI. Errors that hold one of some texts are expected.
func Open(t testing.TB, expected ...string) *Tab {
	t.Helper()
	program := os.Getenv("VIGIE_TEST_BROWSER")
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); program == "" && err == nil {
			program = path
		}
	}
	if program == "" && os.Getenv("CI") == "" {
		t.Skip("Chromium is not on PATH, nor named by VIGIE_TEST_BROWSER")
	}
	ctx, stopBrowser := chromedp.NewExecAllocator(context.Background(), append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(program), chromedp.DisableGPU,
		chromedp.WindowSize(1400, 2000), chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("accept-lang", "en"))...)
	ctx, closeTab := chromedp.NewContext(ctx)
	messages, done := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(done)
		for message, err := range messages {
			switch {
			case err != nil:
				return
			case slices.ContainsFunc(expected, func(text string) bool { return strings.Contains(fmt.Sprint(message), text) }):
				continue
			case message.Type == chromedp.ConsoleError || message.IsException():
				t.Errorf("in the console: %s (%s)", message, message.URL)
			}
		}
	}()
	t.Cleanup(func() {
		closeTab()
		stopBrowser()
		<-done
	})
	return &Tab{t, ctx}
}

const patience = 30 * time.Second

func run[T any](tab *Tab, what string, action chromedp.Action[T]) T {
	tab.t.Helper()
	ctx, cancel := context.WithTimeout(tab.ctx, patience)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	if err != nil {
		shown, _ := chromedp.Run(tab.ctx, chromedp.Evaluate[string](`location.href + "\n" + document.body.innerText`))
		tab.t.Fatalf("%s: %v, on %s", what, err, shown)
	}
	return result
}

func quoted(text string) string {
	encoded, _ := json.Marshal(text) // text always encodes
	return string(encoded)
}

// Go opens an address afresh.
func (tab *Tab) Go(url string) {
	tab.t.Helper()
	run(tab, "loading "+url, chromedp.Navigate(url))
}

// Load also waits for the page's script.
func (tab *Tab) Load(url string) {
	tab.t.Helper()
	tab.Go(url)
	tab.Until(`document.documentElement.classList.contains("scripted")`)
}

// Eval gives the value of a JavaScript expression, as text.
func (tab *Tab) Eval(expression string) string {
	tab.t.Helper()
	return run(tab, expression, chromedp.Evaluate[string]("String("+expression+")"))
}

// Until waits for an expression to be true.
func (tab *Tab) Until(expression string) {
	tab.t.Helper()
	// An expression fails while the tab is between two pages.
	holds := func() bool {
		ctx, cancel := context.WithTimeout(tab.ctx, patience)
		defer cancel()
		value, err := chromedp.Run(ctx, chromedp.Evaluate[bool]("Boolean("+expression+")"))
		return err == nil && value
	}
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			tab.t.Fatalf("gave up waiting for %s, on %s", expression, tab.Eval(`location.href + "\n" + document.body.innerText`))
		}
	}
}

func textOf(selector string) string {
	return fmt.Sprintf(`(document.querySelector(%s)?.textContent.replace(/\s+/g, " ") ?? "")`, quoted(selector))
}

// Text is that of the first element that a selector finds, with every kind of space as a plain one.
func (tab *Tab) Text(selector string) string {
	tab.t.Helper()
	return tab.Eval(textOf(selector))
}

// Shows waits for an element to have exactly some text.
func (tab *Tab) Shows(selector, text string) {
	tab.t.Helper()
	tab.Until(textOf(selector) + " === " + quoted(text))
}

// Follow clicks a link with the mouse, and waits for the address to change.
func (tab *Tab) Follow(selector string) {
	tab.t.Helper()
	before := tab.Eval("location.href")
	tab.Click(selector)
	tab.Until("location.href !== " + quoted(before))
}

// Click presses an element with the mouse.
func (tab *Tab) Click(selector string) {
	tab.t.Helper()
	run(tab, "clicking "+selector, chromedp.Click(chromedp.CSS(selector)))
}

// Type replaces what a field holds, key by key.
func (tab *Tab) Type(selector, text string) {
	tab.t.Helper()
	tab.Eval(fmt.Sprintf("(field => (field.focus(), field.select()))(document.querySelector(%s))", quoted(selector)))
	tab.Press(text)
}

// Press sends keys to whatever has the focus.
func (tab *Tab) Press(keys string) {
	tab.t.Helper()
	run(tab, "pressing "+keys, chromedp.KeyEvent(keys))
}

// Choose picks an option of a menu.
func (tab *Tab) Choose(name, option string) {
	tab.t.Helper()
	tab.Eval(fmt.Sprintf(`(menu => (menu.value = %s, menu.dispatchEvent(new Event("change", {bubbles: true}))))(document.querySelector("select[name=%s]"))`, quoted(option), name))
	tab.Until(fmt.Sprintf("new URLSearchParams(location.search).get(%s) === %s", quoted(name), quoted(option)))
}

// Resize sets the size of the window, in pixels.
func (tab *Tab) Resize(width, height int64) {
	tab.t.Helper()
	run(tab, "resizing", chromedp.EmulateViewport(width, height))
}
