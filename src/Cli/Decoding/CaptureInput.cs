using System.Globalization;
using System.Text.Json;
using X2Stream.Ingest;
using X2Stream.Ingest.Messages;
using X2Stream.Ingest.Traces;

namespace X2Stream.Cli.Decoding;

/// <summary>Reads captures, and gives each message its time, its frame, and its endpoints or its place in a trace.</summary>
internal static class CaptureInput
{
    private static readonly long LatestMicroseconds =
        (DateTime.MaxValue - DateTime.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond;

    /// <summary>Returns whether every capture was read to its end.</summary>
    public static bool Print(string[] paths, FeedOptions options, MessagePrinter printer)
    {
        using Feed feed = Feed.FromPaths(paths, options with { KeepLateFrames = true });
        var ends = new Dictionary<int, string[]>();
        while (feed.Read() is { } batch)
        {
            foreach (ref readonly FeedItem item in batch.Items)
            {
                ReadOnlySpan<byte> payload = batch.Payload(item);
                string? file = feed.SourcePaths.Count > 1 ? feed.SourceName(item.Source) : null;
                if (item.Kind == FeedItemKind.Seen)
                {
                    ends[item.Association] = [$"{PathEnds.Read(payload, 0)}", $"{PathEnds.Read(payload, 1)}"];
                }
                else if (item.Kind == FeedItemKind.Message)
                {
                    printer.Print(payload, new Origin(item, file, ends[item.Association]), Origin.Write);
                }
                else if (item.Kind == FeedItemKind.Traced && TraceOrigin.Read(payload) is { Kind: TracedKind.X2ap } trace)
                {
                    printer.Print(payload[TraceOrigin.Bytes..], new Origin(item, file, null, trace), Origin.Write);
                }
            }

            batch.Release();
            printer.Flush();
        }

        IEnumerable<object> remarks = [.. feed.Warnings.Union(feed.Counters.Diagnose()), .. feed.Failures];
        foreach (object remark in remarks)
        {
            Console.Error.WriteLine($"x2stream: {remark}");
        }

        return feed.Failures.Count == 0;
    }

    private readonly record struct Origin(FeedItem Item, string? File, string[]? Ends, TraceOrigin Trace = default)
    {
        public static void Write(Utf8JsonWriter json, Origin origin)
        {
            long ticks = Math.Clamp(origin.Item.Time, 0, LatestMicroseconds) * TimeSpan.TicksPerMicrosecond;
            DateTime time = DateTime.UnixEpoch.AddTicks(ticks);
            json.WriteString("time", time.ToString("yyyy-MM-dd'T'HH:mm:ss.ffffff'Z'", CultureInfo.InvariantCulture));
            if (origin.File is not null)
            {
                json.WriteString("file", origin.File);
            }

            json.WriteNumber("frame", origin.Item.Frame);
            if (origin.Ends is not null)
            {
                json.WriteString("source", origin.Ends[origin.Item.Side]);
                json.WriteString("destination", origin.Ends[1 - origin.Item.Side]);
            }
            else if (origin.Trace.Writer != 0)
            {
                json.WriteString("enb", origin.Trace.Enb == 0 ? null : $"{new NodeId(origin.Trace.Enb)}");
                json.WriteString("cell", origin.Trace.Cell == 0 ? null : $"{new CellId(origin.Trace.Cell)}");
                json.WriteString("session", $"{origin.Trace.Session:X4}");
            }
        }
    }
}
