using System.Text.Json;
using X2Stream.Ingest;
using X2Stream.Ingest.Messages;
using X2Stream.Ingest.Traces;

namespace X2Stream.Cli.Decoding;

/// <summary>Reads captures, and gives each message its time, frame, and endpoints or place in a trace.</summary>
internal static class CaptureInput
{
    /// <summary>Returns whether every capture was read to its end.</summary>
    public static bool Print(string[] paths, FeedOptions options, MessagePrinter printer)
    {
        using Feed feed = Feed.FromPaths(paths, options with { KeepLateFrames = true });
        var ends = new Dictionary<int, JsonEncodedText[]>();
        while (feed.Read() is { } batch)
        {
            foreach (ref readonly FeedItem item in batch.Items)
            {
                ReadOnlySpan<byte> payload = batch.Payload(item);
                string? file = feed.SourcePaths.Count > 1 ? feed.SourceName(item.Source) : null;
                if (item.Kind == FeedItemKind.Seen)
                {
                    ends[item.Association] = [EndOf(payload, 0), EndOf(payload, 1)];
                }
                else if (item.Kind == FeedItemKind.Message)
                {
                    printer.Print(payload, new MessageOrigin(item, file, ends[item.Association]));
                }
                else if (item.Kind == FeedItemKind.Traced
                    && TraceOrigin.Read(payload) is { Kind: TracedKind.X2ap } trace)
                {
                    printer.Print(payload[TraceOrigin.Bytes..], new MessageOrigin(item, file, null, trace));
                }
            }

            batch.Release();
            printer.Flush();
        }

        printer.Complete();
        feed.Warnings.Union(feed.Counters.Diagnose()).Concat(feed.Failures.Select(failure => failure.ToString()))
            .ToList().ForEach(Terminal.Error);
        return feed.Failures.Count == 0;
    }

    private static JsonEncodedText EndOf(ReadOnlySpan<byte> path, int side) =>
        JsonEncodedText.Encode($"{PathEnds.Read(path, side)}");
}
