package convert

import (
	"os/exec"
	"runtime"
	"syscall"
)

// runBehind runs cmd at a low priority, so that the node keeps serving. It dies with the
// node, and a Ctrl-C at the terminal reaches it only through the node.
func runBehind(cmd *exec.Cmd) error {
	const niceness = 10
	// The signal is sent when the thread that started the process ends.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL, Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	if err := cmd.Start(); err != nil {
		return err
	}
	_ = syscall.Setpriority(syscall.PRIO_PGRP, cmd.Process.Pid, niceness) // It may be lower already.
	return cmd.Wait()
}
