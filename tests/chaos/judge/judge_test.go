package main

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

// For legibility, commas stand for tabs and semicolons for line ends.
func parse(text string) (history, error) {
	return readHistory(strings.NewReader(strings.NewReplacer(",", "\t", "; ", "\n").Replace(text)))
}

func expect(t *testing.T, want verdict, timeout time.Duration, histories map[string]string) {
	for name, text := range histories {
		keys, err := parse(text)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got, _ := judge(keys, timeout); got != want {
			t.Errorf("%s: verdict %d instead of %d", name, got, want)
		}
	}
}

func TestAccepts(t *testing.T) {
	expect(t, linearizable, time.Minute, map[string]string{
		"each command": "0,1,2,get,k,,_; 0,3,4,incr,k,,:1; 0,5,6,set,k,7,+OK; 0,7,8,incr,k,,:8; " +
			"0,9,10,get,k,,$8; 0,11,12,del,k,,:1; 0,13,14,del,k,,:0",
		"no integer":          "0,1,2,set,k,01,+OK; 0,3,4,incr,k,,-ERR value is not an integer or out of range",
		"overlap, reordered":  "0,1,9,incr,k,,:2; 1,2,8,incr,k,,:1",
		"separate keys":       "0,1,2,set,a,1,+OK; 0,3,4,get,b,,_",
		"unknown, never runs": "0,1,?,set,k,1,?; 1,2,3,get,k,,_",
		"unknown, runs late":  "0,1,?,set,k,1,?; 0,2,3,set,k,2,+OK; 0,4,5,get,k,,$1",
	})
}

func TestRejects(t *testing.T) {
	expect(t, notLinearizable, time.Minute, map[string]string{
		"stale read":          "0,1,2,set,k,1,+OK; 0,3,4,set,k,2,+OK; 1,5,6,get,k,,$1",
		"lost write":          "0,1,2,set,k,1,+OK; 1,3,4,get,k,,_",
		"lost increment":      "0,1,9,incr,k,,:1; 1,2,8,incr,k,,:1",
		"deleted twice":       "0,1,2,set,k,1,+OK; 0,3,9,del,k,,:1; 1,3,9,del,k,,:1",
		"in the last key":     "0,1,2,get,a,,_; 0,3,4,get,b,,$1",
		"unknown, runs twice": "0,1,?,incr,k,,?; 1,2,3,get,k,,$2",
		"unknown, runs early": "1,1,2,get,k,,$1; 0,3,?,set,k,1,?",
		"unknown, is undone":  "0,1,?,set,k,1,?; 1,2,3,get,k,,$1; 1,4,5,get,k,,_",
	})
}

func TestGivesUp(t *testing.T) {
	text := ""
	for client := 0; client < 40; client++ {
		text += fmt.Sprintf("%d,1,?,set,k,%d,?; ", client, client)
	}
	expect(t, timedOut, 50*time.Millisecond, map[string]string{"2^40 subsets": text + "0,2,3,get,k,,$x"})
}

func TestRefusesBadInput(t *testing.T) {
	for _, text := range []string{
		"", "0,1,2,get,k,_", "0,1,2,put,k,,_", "0,x,2,get,k,,_", "0,2,1,get,k,,_", "0,1,2,set,k,1,?",
	} {
		if _, err := parse(text); err == nil {
			t.Errorf("%q passed for a history", text)
		}
	}
}
