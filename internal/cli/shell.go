package cli

import (
	"fmt"
	"runtime"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/schemas"
)

// Version says which release this is.
type Version struct{}

// Run prints it.
func (Version) Run() error {
	fmt.Printf("vigie %s, for %s/%s with %s; stored format %d\n", program.Version(), runtime.GOOS, runtime.GOARCH, runtime.Version(), schemas.FormatVersion)
	return nil
}

// Completion prints what a shell needs to complete commands.
type Completion struct {
	Shell string `arg:"" enum:"bash,zsh,fish" help:"bash, zsh or fish."`
	// Line is how that script asks for the choices.
	Line *string `hidden:""`
}

var completionScripts = map[string]string{
	"bash": `_vigie() { COMPREPLY=($(vigie completion bash --line="${COMP_LINE:0:COMP_POINT}")); }
complete -o default -F _vigie vigie`,
	"zsh": `_vigie() {
  local -a choices=($(vigie completion zsh --line="${words[1,CURRENT]}"))
  if (($#choices)); then compadd -a choices; else _files; fi
}
compdef _vigie vigie`,
	"fish": `complete -c vigie -a '(vigie completion fish --line=(commandline -cp))'`,
}

// Run prints the script, or the choices.
func (c *Completion) Run(k *kong.Context) error {
	if c.Line == nil {
		fmt.Println(completionScripts[c.Shell])
		return nil
	}
	words := strings.Fields(*c.Line)
	if strings.HasSuffix(*c.Line, " ") || len(words) == 0 {
		words = append(words, "")
	}
	for _, choice := range program.Complete(k.Model.Node, words) {
		fmt.Println(choice)
	}
	return nil
}
