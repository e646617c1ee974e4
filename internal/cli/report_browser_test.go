package cli

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
)

func openChromium(t *testing.T) context.Context {
	t.Helper()
	path, err := exec.LookPath("chromium")
	if err != nil && os.Getenv("CI") != "true" {
		t.Skip("chromium is not on PATH")
	} else if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(t.Context()), time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path), chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("disable-gpu", true),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true))...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	return ctx
}

func evaluate[T any](ctx context.Context, t *testing.T, script string) T {
	t.Helper()
	value, err := chromedp.Run(ctx, chromedp.Evaluate[T](script))
	if err != nil {
		t.Fatal(err)
	}
	return value
}

// sortByEnergy clicks a heading in the last table that has it, and returns the column.
const sortByEnergy = `{
	const heading = [...document.querySelectorAll("th")].findLast(th => th.textContent.startsWith("energy"));
	heading.querySelector("button").click();
	[...heading.closest("table").tBodies[0].rows].map(row => parseFloat(row.cells[heading.cellIndex].dataset.value)).filter(isFinite)
}`

const figuresAreWhole = `document.images.length > 5 && [...document.querySelectorAll("figure")].every(figure => {
	const [svg, pdf] = [...figure.querySelectorAll("a[download]")].map(link => atob(link.href.split(",")[1]));
	return figure.querySelector("img").naturalWidth > 0 && svg.includes("<svg") && pdf.startsWith("%PDF");
})`

func TestReportsWorkInChromium(t *testing.T) {
	ctx := openChromium(t)
	inScratchDir(t)
	succeed(t, "", "run app.trace.gz --limit 300 --html run.html")
	succeed(t, "", "compare app.trace.gz --limit 300 --html compare.html")
	sweepWithGaps(t)
	succeed(t, "", "report out")
	console, requests := chromedp.Console(ctx), chromedp.Events(ctx, network.RequestWillBeSent)
	var pages []string
	for _, name := range []string{"run.html", "compare.html", "out/report.html"} {
		path, err := filepath.Abs(name)
		if err != nil {
			t.Fatal(err)
		}
		pages = append(pages, "file://"+filepath.ToSlash(path))
		if err := chromedp.Do(ctx, chromedp.Navigate(pages[len(pages)-1])); err != nil {
			t.Fatal(err)
		}
		rising, falling := evaluate[[]float64](ctx, t, sortByEnergy), evaluate[[]float64](ctx, t, sortByEnergy)
		slices.Reverse(falling)
		if len(rising) < 2 || rising[0] == rising[len(rising)-1] || !slices.IsSorted(rising) || !slices.Equal(rising, falling) {
			t.Errorf("%s: sorted to %v, and then to the reverse of %v", name, rising, falling)
		}
		if !evaluate[bool](ctx, t, figuresAreWhole) {
			t.Errorf("%s has a broken figure", name)
		}
	}
	// A last message and a last request mark the ends of the two streams.
	writeFile(t, "end.html", "<script>console.log(location.href)</script>")
	end := strings.TrimSuffix(pages[0], "run.html") + "end.html"
	if err := chromedp.Do(ctx, chromedp.Navigate(end)); err != nil {
		t.Fatal(err)
	}
	for message, err := range console {
		if err != nil {
			t.Fatal(err)
		} else if message.Text == end {
			break
		}
		t.Errorf("console: %s", message.Text)
	}
	for event, err := range requests {
		if err != nil {
			t.Fatal(err)
		} else if url := event.Request.URL; url == end {
			break
		} else if !strings.HasPrefix(url, "data:") && !slices.Contains(pages, url) {
			t.Errorf("request for %s", url)
		}
	}
}
