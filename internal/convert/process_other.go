//go:build !linux

package convert

import "os/exec"

func runBehind(cmd *exec.Cmd) error { return cmd.Run() }
