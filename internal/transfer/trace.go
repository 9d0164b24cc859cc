package transfer

import (
	"fmt"
	"strings"

	logging "github.com/ipfs/go-log/v2"
	"go.uber.org/zap/zapcore"
)

// tracer logs, at debug level, all that the policies are told and decide.
var tracer = logging.Logger("tdht/trace")

func trace[E, A any](who string, events []E, actions []A) {
	if len(events)+len(actions) == 0 || !tracer.Level().Enabled(zapcore.DebugLevel) {
		return
	}
	var line strings.Builder
	for _, ev := range events {
		fmt.Fprintf(&line, " %T%.200s", ev, fmt.Sprint(ev))
	}
	line.WriteString(" =>")
	for _, a := range actions {
		fmt.Fprintf(&line, " %T%v", a, a)
	}
	tracer.Debug(who, line.String())
}
