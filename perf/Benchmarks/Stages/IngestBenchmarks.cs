using BenchmarkDotNet.Attributes;
using X2Stream.Compare.Captures;
using X2Stream.Ingest;
using X2Stream.Ingest.Buffers;

namespace X2Stream.Benchmarks.Stages;

/// <summary>From a capture in memory to whole messages. The figures are for one message.</summary>
public class IngestBenchmarks
{
    private readonly BlockPool _pool = new();
    private MemoryStream _capture = null!;

    [GlobalSetup]
    public void Prepare() => _capture = Traffic.Open();

    /// <summary>Copying into pooled blocks, and finding the pcap records.</summary>
    [Benchmark(Baseline = true, OperationsPerInvoke = Traffic.Messages)]
    public long Framing()
    {
        _capture.Position = 0;
        return CaptureFrames.Walk(_capture, _pool);
    }

    /// <summary>Framing, and then Ethernet, IP, time order, TSN de-duplication and reassembly.</summary>
    [Benchmark(OperationsPerInvoke = Traffic.Messages)]
    public long Sctp()
    {
        _capture.Position = 0;
        using Feed feed = Feed.FromStream(_capture);
        while (feed.Read() is { } batch)
        {
            batch.Release();
        }

        return feed.Counters.X2apMessages;
    }

    [GlobalCleanup]
    public void Close() => _capture.Dispose();
}
