package main

import (
	"fmt"
	"math"
	"strconv"

	"github.com/anishathalye/porcupine"
)

type request struct{ command, value string }

// The state of one key.
type cell struct {
	exists bool
	value  string
}

// What src/apps/kv.h promises: each command's next state and reply.
var commands = map[string]func(state cell, value string) (cell, string){
	"get": func(state cell, _ string) (cell, string) {
		if !state.exists {
			return state, "_"
		}
		return state, "$" + state.value
	},
	"set": func(_ cell, value string) (cell, string) {
		return cell{true, value}, "+OK"
	},
	"del": func(state cell, _ string) (cell, string) {
		if !state.exists {
			return state, ":0"
		}
		return cell{}, ":1"
	},
	"incr": increment,
}

func increment(state cell, _ string) (cell, string) {
	before := "0"
	if state.exists {
		before = state.value
	}
	number, err := strconv.ParseInt(before, 10, 64)
	if err != nil || strconv.FormatInt(number, 10) != before {
		return state, "-ERR value is not an integer or out of range"
	}
	if number == math.MaxInt64 {
		return state, "-ERR increment or decrement would overflow"
	}
	after := strconv.FormatInt(number+1, 10)
	return cell{true, after}, ":" + after
}

var keyModel = porcupine.Model{
	Init: func() any { return cell{} },
	Step: func(state, input, output any) (bool, any) {
		asked := input.(request)
		next, reply := commands[asked.command](state.(cell), asked.value)
		return output == unknown || output == reply, next
	},
	DescribeOperation: func(input, output any) string {
		asked := input.(request)
		return fmt.Sprintf("%s(%s) -> %s", asked.command, asked.value, output)
	},
}
