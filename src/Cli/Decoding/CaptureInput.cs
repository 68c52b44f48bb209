using System.Globalization;
using System.Text.Json;
using X2Stream.Ingest;
using X2Stream.Ingest.Messages;

namespace X2Stream.Cli.Decoding;

/// <summary>Reads captures, and gives each message its time, frame and endpoints.</summary>
internal static class CaptureInput
{
    private static readonly long LatestMicroseconds =
        (DateTime.MaxValue - DateTime.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond;

    /// <summary>Returns whether every capture was read to its end.</summary>
    public static bool Print(string[] paths, MessagePrinter printer)
    {
        using Feed feed = Feed.FromPaths(paths, new FeedOptions { KeepLateFrames = true });
        var ends = new Dictionary<int, string[]>();
        while (feed.Read() is { } batch)
        {
            foreach (ref readonly FeedItem item in batch.Items)
            {
                ReadOnlySpan<byte> payload = batch.Payload(item);
                if (item.Kind == FeedItemKind.Seen)
                {
                    ends[item.Association] = [$"{PathEnds.Read(payload, 0)}", $"{PathEnds.Read(payload, 1)}"];
                }
                else if (item.Kind == FeedItemKind.Message)
                {
                    string? file = feed.SourcePaths.Count > 1 ? feed.SourceName(item.Source) : null;
                    printer.Print(payload, new Origin(item, ends[item.Association], file), Origin.Write);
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

    private readonly record struct Origin(FeedItem Item, string[] Ends, string? File)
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
            json.WriteString("source", origin.Ends[origin.Item.Side]);
            json.WriteString("destination", origin.Ends[1 - origin.Item.Side]);
        }
    }
}
