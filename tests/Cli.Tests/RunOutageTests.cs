using System.Diagnostics;
using System.Net;
using System.Text;
using X2Stream.Aggregate.Tables;
using X2Stream.Sink.Formats;
using X2Stream.Sink.Kafka;
using static X2Stream.Cli.Tests.ServiceTraffic;

namespace X2Stream.Cli.Tests;

/// <summary>A watched folder that goes to Kafka. Each test has a class, so that they wait side by side.</summary>
public abstract class RunToKafka : IDisposable
{
    protected TempFolder Folder { get; } = new();

    protected MockKafka Kafka { get; } = new();

    public void Dispose()
    {
        Kafka.Dispose();
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected ServiceProcess Start(params string[] more) => ServiceProcess.Run(
    [
        "--watch", Directory.CreateDirectory(Folder["in"]).FullName, "--state", Folder["state"],
        "--kafka", Kafka.Brokers, "--http", "0", "--checkpoint-every", "500ms", .. Flags, .. more,
    ]);

    protected IEnumerable<string> Delivered() => Kafka
        .Read([.. Catalog.All.Select(table => KafkaRecord.TopicOf(table.Name))])
        .SelectMany(record => Encoding.UTF8.GetString(JsonLinesWriter.Convert(record.Message.Value)).TrimEnd()
            .Split('\n').Select(row => $"{record.Topic.Split('.')[1]} {row}"))
        .ToList();
}

[EndToEnd]
public sealed class RunOutageTests : RunToKafka
{
    [Fact]
    public void No_row_is_lost_while_Kafka_is_down_for_a_minute_with_a_kill_and_a_stop_meanwhile()
    {
        var outage = new Stopwatch();
        using (ServiceProcess service = Start())
        {
            File.WriteAllBytes(Folder["in/a.pcap"], Part(0, 35));
            service.WaitUntil(() => service.Metric("""rows_delivered_total{sink="kafka",table="handovers"}""") > 0);
            Kafka.SetDown();
            outage.Start();
            File.WriteAllBytes(Folder["in/b.pcap"], Part(35, 65));
            service.WaitUntil(() => service.Metric("spool_bytes") > 0 && service.Metric("kafka_up") == 0);
            Assert.Equal(HttpStatusCode.OK, service.Get("/readyz").Status);
            service.Kill();
        }

        File.WriteAllBytes(Folder["in/c.pcap"], Part(65, 95));
        using (ServiceProcess service = Start())
        {
            service.WaitUntil(() => service.Metric("clock_seconds") > At(90).ToUnixTimeSeconds());
            service.Terminate();
            Assert.Contains("stay in the spool", service.Log);
        }

        // What came before is now in the spool alone.
        Array.ForEach(["a", "b"], name => File.Delete(Folder[$"in/{name}.pcap"]));
        File.WriteAllBytes(Folder["in/d.pcap"], Part(95));
        using (ServiceProcess service = Start("--exit-when-idle", "1s"))
        {
            service.WaitUntil(() => outage.Elapsed >= TimeSpan.FromMinutes(1));
            Assert.True(service.Metric("delivery_errors_total") > 0);
            Kafka.SetUp();
            service.Ends();
        }

        AssertAreAll(Delivered());
    }
}

[EndToEnd]
public sealed class RunFullSpoolTests : RunToKafka
{
    [Fact]
    public void A_full_spool_holds_the_analysis_up_says_so_and_drops_nothing()
    {
        Kafka.SetDown();
        using ServiceProcess service = Start("--spool-size", "1kB");
        File.WriteAllBytes(Folder["in/a.pcap"], Capture);

        Assert.Contains("is full", (string)service.Event("sink_blocked")["message"]);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, service.Get("/readyz").Status);
        Assert.Equal(HttpStatusCode.OK, service.Get("/healthz").Status);

        Kafka.SetUp();
        service.Event("sink_unblocked");
        service.Terminate();
        using ServiceProcess rest = Start("--exit-when-idle", "1s");
        rest.Ends();

        AssertAreAll(Delivered());
    }
}
