"""Existing clients work on their default settings, while a replica is killed."""

import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import redis
from support import PATIENCE, ROOT, SANITIZED, Case, eventually


def add_under_watch(pipe):
    count = int(pipe.get("py:watched") or 0)
    pipe.multi()
    pipe.set("py:watched", count + 1)


class LongRedisLibraries(Case):
    def use_redis_py(self, stop, progress):
        with redis.Redis("127.0.0.1", self.port) as client, ThreadPoolExecutor(3) as rivals:
            while not stop.is_set():
                done = len(progress)
                value = b"\0\xff\r\n%d" % done
                self.assertTrue(client.set("py:string", value))
                self.assertEqual(client.get("py:string"), value)
                client.hset("py:hash", mapping={"field": value})
                self.assertEqual(client.hgetall("py:hash"), {b"field": value})
                pipe = client.pipeline(transaction=done % 2 == 0)
                for _ in range(50):
                    pipe.incr("py:piped")
                self.assertEqual(pipe.execute(), list(range(50 * done + 1, 50 * done + 51)))
                list(rivals.map(client.transaction, [add_under_watch] * 3, ["py:watched"] * 3))
                self.assertEqual(int(client.get("py:watched")), 3 * done + 3)
                progress.append(value)
            self.assertEqual(len(set(client.scan_iter("py:*"))), 4)

    def test_libraries_and_redis_cli(self):
        go_client = self.folder / "go_client"
        source = ROOT / "tests/outside/go_client"
        self.execute("go", "build", "-buildvcs=false", "-o", go_client, cwd=source)
        _, victim, *_ = self.dev()
        stop, progress = threading.Event(), []
        python = self.enterContext(ThreadPoolExecutor()).submit(self.use_redis_py, stop, progress)
        self.addCleanup(stop.set)
        go = self.spawn(go_client, self.address).await_output("begun")
        cli = self.spawn("redis-cli", "-p", self.port, "-r", 200, "incr", "cli")
        eventually(lambda: progress or python.done())

        os.kill(victim, signal.SIGKILL)
        eventually(lambda: self.epoch() > 1)
        before = len(progress)
        eventually(lambda: len(progress) > before + 2 or python.done())
        stop.set()
        python.result(PATIENCE)
        go.stdin.close()
        self.assertEqual(go.wait(PATIENCE), 0, go.output())
        self.assertEqual(cli.wait(PATIENCE), 0)
        self.assertEqual(cli.output().split(), [str(count + 1) for count in range(200)])

        script = "WATCH a\nMULTI\nMSET a 1 b 2\nINCR a\nEXEC\n"
        printed = self.execute("redis-cli", "-p", self.port, input=script)
        self.assertEqual(printed.split(), ["OK", "OK", "QUEUED", "QUEUED", "OK", "2"])
        printed = self.execute("redis-cli", "-p", self.port, "--pipe", input="INCR p\r\n" * 10000)
        self.assertIn("errors: 0, replies: 10000", printed)


class RedisClients(Case):
    def test_redis_benchmark(self):
        _, _, victim, *_ = self.dev()
        count = 400 if SANITIZED else 2000
        command = ("redis-benchmark", "-p", self.port, "-t", "ping,set,get,incr,hset,mset", "-q")
        benchmark = self.spawn(*command, "-n", count).await_output("SET")
        os.kill(victim, signal.SIGKILL)
        self.assertEqual(benchmark.wait(5 * PATIENCE), 0, benchmark.output())
        pipelined = self.execute(*command, "-n", count, "-P", 8)
        for output in (benchmark.output(), pipelined):
            self.assertEqual(output.count("requests per second"), 7, output)
            self.assertNotRegex(output, "(?i)error|warning")
        counted = self.execute("redis-cli", "-p", self.port, "get", "counter:__rand_int__")
        self.assertEqual(int(counted), 2 * count)

    def test_a_pipeline_that_is_sent_whole_before_anything_is_read(self):
        self.dev()
        value = os.urandom(2000)
        with redis.Redis("127.0.0.1", self.port, socket_timeout=PATIENCE) as client:
            pipe = client.pipeline(transaction=False)
            for _ in range(10000):
                pipe.getset("key", value)
            self.assertEqual(pipe.execute(), [None] + [value] * 9999)
