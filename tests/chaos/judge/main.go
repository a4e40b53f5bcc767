// Judges whether a history of key-value operations is linearizable.
package main

import (
	"flag"
	"fmt"
	"os"
	"sort"
	"time"

	"github.com/anishathalye/porcupine"
)

// The exit status.
type verdict int

const (
	linearizable    verdict = 0
	notLinearizable verdict = 1
	badInput        verdict = 2 // As for a wrong flag or a panic.
	timedOut        verdict = 3
)

// Linearizability is local, so keys are judged one by one. Returns the key that did not pass.
func judge(keys history, timeout time.Duration) (verdict, string) {
	deadline := time.Now().Add(timeout)
	names := make([]string, 0, len(keys))
	for name := range keys {
		names = append(names, name)
	}
	sort.Strings(names)
	for _, name := range names {
		left := time.Until(deadline)
		if left <= 0 {
			return timedOut, name
		}
		switch porcupine.CheckOperationsTimeout(keyModel, keys[name], left) {
		case porcupine.Illegal:
			return notLinearizable, name
		case porcupine.Unknown:
			return timedOut, name
		}
	}
	return linearizable, ""
}

func draw(operations []porcupine.Operation, path string, timeout time.Duration) {
	_, attempts := porcupine.CheckOperationsVerbose(keyModel, operations, timeout)
	if err := porcupine.VisualizePath(keyModel, attempts, path); err != nil {
		fmt.Fprintln(os.Stderr, err)
	}
}

func run(path, picture string, timeout time.Duration) verdict {
	file, err := os.Open(path)
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		return badInput
	}
	defer file.Close()
	keys, err := readHistory(file)
	if err != nil {
		fmt.Fprintf(os.Stderr, "%s: %v\n", path, err)
		return badInput
	}
	result, key := judge(keys, timeout)
	switch result {
	case linearizable:
		fmt.Printf("linearizable: %d keys\n", len(keys))
	case timedOut:
		fmt.Printf("timed out: key %s\n", key)
	case notLinearizable:
		fmt.Printf("not linearizable: key %s\n", key)
		if picture != "" {
			draw(keys[key], picture, timeout)
		}
	}
	return result
}

func main() {
	timeout := flag.Duration("timeout", time.Minute, "when to give up")
	picture := flag.String("picture", "", "an HTML `file` in which to draw a key that is not linearizable")
	flag.Parse()
	if flag.NArg() != 1 {
		fmt.Fprintln(os.Stderr, "usage: chaos_judge [-timeout DURATION] [-picture FILE] HISTORY")
		os.Exit(int(badInput))
	}
	os.Exit(int(run(flag.Arg(0), *picture, *timeout)))
}
