using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Pipeline.Reporting;

/// <summary>Writes <c>summary.json</c>. Each set of fates sums to the count above it.</summary>
internal static class SummaryJson
{
    public const int Version = 1;

    public static string Of(AnalysisSummary summary)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(
            buffer, new() { Indented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            json.WriteStartObject();
            json.WriteNumber("version", Version);
            json.WriteString("first_time", TimeText(summary.Feed.FirstTime));
            json.WriteString("last_time", TimeText(summary.Feed.NewestTime));
            json.WriteNumber("frames", summary.Frames);
            Write(json, "frame_fates", summary.Feed.FrameFates);
            json.WriteNumber("sctp_data_chunks", summary.Feed.SctpDataChunks);
            Write(json, "chunk_fates", summary.Feed.ChunkFates);
            json.WriteNumber("x2ap_messages", summary.X2apMessages);
            Write(json, "message_fates", AnalysisDiagnosis.Named(summary.Counters, fates: true));
            json.WriteNumber("undecodable", summary.Undecodable);
            Write(json, "reassembly", summary.Feed.MessageFates);
            Write(json, "counters",
                summary.Feed.Others.Concat(AnalysisDiagnosis.Named(summary.Counters, fates: false)));
            Write(json, "rows", summary.Rows);
            Write(json, summary.Findings);
            Write(json, "warnings", summary.Warnings);
            Write(json, "diagnosis", summary.Diagnosis);
            Write(json, "failures", summary.Failures);
            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(buffer.WrittenSpan);
    }

    /// <summary>RFC 3339 in UTC with six decimals.</summary>
    public static string? TimeText(long? microseconds) => microseconds is { } time
        ? DateTime.UnixEpoch.AddTicks(time * TimeSpan.TicksPerMicrosecond).ToString(
        "yyyy-MM-dd'T'HH:mm:ss.ffffff'Z'", CultureInfo.InvariantCulture)
        : null;

    private static void Write(Utf8JsonWriter json, string name, IEnumerable<KeyValuePair<string, long>> counts)
    {
        json.WriteStartObject(name);
        foreach ((string key, long count) in counts)
        {
            json.WriteNumber(key, count);
        }

        json.WriteEndObject();
    }

    private static void Write(Utf8JsonWriter json, FindingList findings)
    {
        json.WriteStartArray("findings");
        foreach (ListedFinding finding in findings.Ranked)
        {
            json.WriteStartObject();
            json.WriteString("kind", finding.Kind);
            json.WriteString("severity", Labels.Of<Severity>()[(int)finding.Severity]);
            json.WriteBoolean("open", finding.IsOpen);
            json.WriteString("text", finding.Text);
            json.WriteNumber("harm", finding.Harm);
            json.WriteString("check", finding.Check);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private static void Write(Utf8JsonWriter json, string name, IEnumerable<string> sentences)
    {
        json.WriteStartArray(name);
        foreach (string sentence in sentences)
        {
            json.WriteStringValue(sentence);
        }

        json.WriteEndArray();
    }
}
