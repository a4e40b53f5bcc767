package main

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/anishathalye/porcupine"
)

// Stands for the return time and the reply of an operation whose outcome is unknown.
const unknown = "?"

// A history holds each key's operations.
type history map[string][]porcupine.Operation

// Each line has seven fields, with tabs between them: client, call time, return time, command, key,
// value and reply.
func readHistory(input io.Reader) (history, error) {
	keys := history{}
	lines := bufio.NewScanner(input)
	for number := 1; lines.Scan(); number++ {
		key, operation, err := parseOperation(lines.Text())
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
		// An unanswered read constrains nothing, and would double the search.
		if operation.Output != unknown || operation.Input.(request).command != "get" {
			keys[key] = append(keys[key], operation)
		}
	}
	if err := lines.Err(); err != nil {
		return nil, err
	}
	if len(keys) == 0 {
		return nil, fmt.Errorf("the history is empty")
	}
	return keys, nil
}

func parseOperation(line string) (key string, operation porcupine.Operation, err error) {
	fields := strings.Split(line, "\t")
	if len(fields) != 7 {
		return "", operation, fmt.Errorf("%d fields instead of 7", len(fields))
	}
	client, call, returned, command := fields[0], fields[1], fields[2], fields[3]
	key, value, reply := fields[4], fields[5], fields[6]
	if commands[command] == nil {
		return "", operation, fmt.Errorf("unknown command %q", command)
	}
	if (returned == unknown) != (reply == unknown) {
		return "", operation, fmt.Errorf("only one of the return time and the reply is known")
	}
	// An operation that never returns may take effect after all others, which is as good as never.
	operation = porcupine.Operation{Input: request{command, value}, Output: reply, Return: math.MaxInt64}
	if operation.ClientId, err = strconv.Atoi(client); err != nil {
		return "", operation, err
	}
	if operation.Call, err = strconv.ParseInt(call, 10, 64); err != nil {
		return "", operation, err
	}
	if returned != unknown {
		if operation.Return, err = strconv.ParseInt(returned, 10, 64); err != nil {
			return "", operation, err
		}
	}
	if operation.Return < operation.Call {
		return "", operation, fmt.Errorf("it returns before it is called")
	}
	return key, operation, nil
}
