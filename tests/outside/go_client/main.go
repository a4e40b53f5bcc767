// Uses a gateway through go-redis, with its default settings: go_client HOST:PORT.
// It prints "begun" once it is under way, and goes on until its standard input closes.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"strconv"
	"sync"

	"github.com/redis/go-redis/v9"
)

const (
	pipelineLength = 50
	rivals         = 3
)

var ctx = context.Background()

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func expect[T comparable](what string, got, want T) {
	if got != want {
		log.Fatalf("%s: got %v, want %v", what, got, want)
	}
}

func plainCommands(client *redis.Client, round int) {
	value := "\x00\xff\r\n" + strconv.Itoa(round)
	must(client.Set(ctx, "go:string", value, 0).Result())
	expect("GET", must(client.Get(ctx, "go:string").Result()), value)
	expect("GET of nothing", errors.Is(client.Get(ctx, "go:nothing").Err(), redis.Nil), true)
	must(client.HSet(ctx, "go:hash", "field", value).Result())
	expect("HGETALL", must(client.HGetAll(ctx, "go:hash").Result())["field"], value)
}

func pipeline(client *redis.Client, round int) {
	pipe := client.Pipeline()
	for i := 0; i < pipelineLength; i++ {
		pipe.Incr(ctx, "go:piped")
	}
	for i, command := range must(pipe.Exec(ctx)) {
		expect("INCR", command.(*redis.IntCmd).Val(), int64(round*pipelineLength+i+1))
	}
}

func addUnderWatch(tx *redis.Tx) error {
	count, err := tx.Get(ctx, "go:watched").Int()
	if err != nil && !errors.Is(err, redis.Nil) {
		return err
	}
	_, err = tx.TxPipelined(ctx, func(pipe redis.Pipeliner) error {
		return pipe.Set(ctx, "go:watched", count+1, 0).Err()
	})
	return err
}

func transactions(client *redis.Client, round int) {
	var group sync.WaitGroup
	for i := 0; i < rivals; i++ {
		group.Add(1)
		go func() {
			defer group.Done()
			var err error = redis.TxFailedErr
			for errors.Is(err, redis.TxFailedErr) {
				err = client.Watch(ctx, addUnderWatch, "go:watched")
			}
			must(0, err)
		}()
	}
	group.Wait()
	expect("the watched count", must(client.Get(ctx, "go:watched").Int()), (round+1)*rivals)
}

func main() {
	client := redis.NewClient(&redis.Options{Addr: os.Args[1]})
	closed := make(chan struct{})
	go func() {
		must(io.Copy(io.Discard, os.Stdin))
		close(closed)
	}()
	for round := 0; ; round++ {
		plainCommands(client, round)
		pipeline(client, round)
		transactions(client, round)
		if round == 0 {
			fmt.Println("begun")
		}
		select {
		case <-closed:
			fmt.Println("rounds:", round+1)
			return
		default:
		}
	}
}
