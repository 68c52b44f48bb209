using System.Diagnostics;
using Confluent.Kafka;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Sink.Kafka;

namespace X2Stream.Cli.Tests;

[EndToEnd]
public sealed class TailTests : IDisposable
{
    private readonly MockKafka _kafka = new();

    public void Dispose() => _kafka.Dispose();

    [Fact]
    public void It_prints_the_topic_from_its_beginning_and_exits()
    {
        SendGap("north");
        SendGap("south");

        Assert.Equal(new Finished(0, $"{Line("north")}\n{Line("south")}\n", ""), Tail("gaps"));
        Assert.Equal(new Finished(0, "", ""), Tail("x2stream.handovers"));
    }

    [Fact]
    public void Following_prints_later_rows_and_ends_with_its_reader()
    {
        SendGap("north");
        using var tail = Process.Start(
            new ProcessStartInfo(Outside.X2Stream, ["tail", "gaps", "--kafka", _kafka.Brokers, "--follow"])
            {
                RedirectStandardOutput = true,
            });
        using var watchdog = new Timer(_ => tail.Kill(), null, TimeSpan.FromMinutes(1), Timeout.InfiniteTimeSpan);
        try
        {
            Assert.Equal(Line("north"), tail.StandardOutput.ReadLine());
            SendGap("south");
            Assert.Equal(Line("south"), tail.StandardOutput.ReadLine());

            tail.StandardOutput.Close();
            SendGap("west");
            tail.WaitForExit();
            Assert.Equal(0, tail.ExitCode);
        }
        finally
        {
            tail.Kill();
        }
    }

    [Fact]
    public void A_foreign_record_is_named_and_costs_no_rows()
    {
        SendGap("north");
        using (IProducer<byte[], byte[]> producer = KafkaSettings.Load(_kafka.Brokers).BuildProducer(_ => { }))
        {
            producer.Produce("x2stream.gaps", new() { Key = "0"u8.ToArray(), Value = "hello"u8.ToArray() });
            Assert.Equal(0, producer.Flush(TimeSpan.FromMinutes(1)));
        }

        SendGap("south");
        Finished tail = Tail("gaps");

        Assert.Equal((1, $"{Line("north")}\n{Line("south")}\n"), (tail.ExitCode, tail.Output));
        Assert.Contains("skipped offset 1", tail.Errors);
    }

    [Fact]
    public void An_unknown_table_is_a_usage_error_that_lists_the_tables()
    {
        Finished tail = Tail("handover");

        Assert.Equal(2, tail.ExitCode);
        Assert.Contains("handover_kpi", tail.Errors);
    }

    [Fact]
    public void A_topic_that_does_not_exist_is_an_error()
    {
        _kafka.FailTopic("x2stream.gaps", ErrorCode.UnknownTopicOrPart);
        Finished tail = Tail("gaps");

        Assert.Equal(1, tail.ExitCode);
        Assert.Contains($"Cannot read x2stream.gaps from Kafka at {_kafka.Brokers}", tail.Errors);
    }

    private static string Line(string probe) =>
        $$"""{"start_time":"1970-01-01T00:00:01.000000Z","end_time":null,"reason":"restart","probe":"{{probe}}","""
        + "\"partition\":null}";

    private Finished Tail(string table) => Outside.Run(Outside.X2Stream, "tail", table, "--kafka", _kafka.Brokers);

    private void SendGap(string probe)
    {
        var rows = new RowBatch(HealthTables.Gaps);
        HealthTables.Gaps.Write(rows, new(1_000_000, null, GapReason.Restart, probe));
        using var sink = KafkaSink.Connect(KafkaSettings.Load(_kafka.Brokers));
        sink.Write(rows);
        sink.Complete();
    }
}
