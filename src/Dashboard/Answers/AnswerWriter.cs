using System.Buffers;
using System.Runtime.InteropServices;
using System.Text.Json;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Tables;
using X2Stream.Dashboard.Storage;

namespace X2Stream.Dashboard.Answers;

/// <summary>
/// Writes the JSON that answers have in common. It ends each with the names of the cells it has mentioned.
/// </summary>
internal sealed class AnswerWriter
{
    private const int MaxTextLength = 2000, MaxNameLength = 200;

    private readonly Snapshot _snapshot;
    private readonly HashSet<long> _mentioned = [];

    private AnswerWriter(Snapshot snapshot, Utf8JsonWriter json) => (_snapshot, Json) = (snapshot, json);

    public Utf8JsonWriter Json { get; }

    public static byte[] Write(Snapshot snapshot, Action<AnswerWriter> members)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer))
        {
            var answer = new AnswerWriter(snapshot, json);
            json.WriteStartObject();
            members(answer);
            answer.Names();
            json.WriteEndObject();
        }

        return buffer.WrittenSpan.ToArray();
    }

    /// <summary>The text that the tables have for a label.</summary>
    public static string Label<T>(T label)
        where T : struct, Enum => JsonNamingPolicy.SnakeCaseLower.ConvertName(label.ToString());

    public void Objects<T>(string name, IEnumerable<T> items, Action<T> members)
    {
        Json.WriteStartArray(name);
        foreach (T item in items)
        {
            Json.WriteStartObject();
            members(item);
            Json.WriteEndObject();
        }

        Json.WriteEndArray();
    }

    public void Strings(string name, IEnumerable<string> texts)
    {
        Json.WriteStartArray(name);
        foreach (string text in texts)
        {
            Json.WriteStringValue(Shorten(text, MaxTextLength));
        }

        Json.WriteEndArray();
    }

    public void Text(string name, string? text) => Json.WriteString(name, Shorten(text, MaxTextLength));

    public void Number(string name, double? number)
    {
        if (number is { } known && double.IsFinite(known))
        {
            Json.WriteNumber(name, known);
        }
        else
        {
            Json.WriteNull(name);
        }
    }

    /// <summary>Times are milliseconds since the Unix epoch, as browsers count them.</summary>
    public void Time(string name, long? timeUs) => Number(name, timeUs / 1000.0);

    public void Cell(string name, long code) => Json.WriteString(name, code == 0 ? null : Mention(code));

    public void Node(string name, long code) => Json.WriteString(name, code == 0 ? null : new NodeId(code).ToString());

    public string Mention(long cell)
    {
        _mentioned.Add(cell);
        return new CellId(cell).ToString();
    }

    public string? NameOf(long cell) => Shorten(_snapshot.Inventory.NameOf(new CellId(cell)), MaxNameLength);

    /// <summary>A point is its time, its ledger's counts and, if asked for, its vector as one flat list.</summary>
    public void Series(string name, Series? series, bool withVectors = false)
    {
        Json.WriteStartArray(name);
        foreach ((long startUs, Tally tally) in CollectionsMarshal.AsSpan(series?.Points))
        {
            Json.WriteStartArray();
            Json.WriteNumberValue(startUs / 1000);
            for (int i = 0; i < series!.Ledger.Fields.Length; i++)
            {
                Json.WriteNumberValue(tally[i]);
            }

            if (withVectors)
            {
                Vector(tally, runningSum: series.Ledger == Ledger.Interference);
            }

            Json.WriteEndArray();
        }

        Json.WriteEndArray();
    }

    public void Reason(FailureReason reason)
    {
        Json.WriteString("outcome", Label(reason.Outcome));
        Json.WriteString("cause", reason.Cause.IsNone ? null : reason.Cause.ToString());
        Json.WriteBoolean("conditional", reason.Conditional);
    }

    public void Causes(IEnumerable<KeyValuePair<Key, Series>> causes) =>
        Objects("causes", causes.OrderBy(cause => cause.Key), cause =>
        {
            Reason(new FailureReason(cause.Key.Tag));
            Series("series", cause.Value);
        });

    public void Relation(Key key, Series handovers, IEnumerable<KeyValuePair<Key, Series>> causes)
    {
        Cell("source", key.A);
        Cell("target", key.B);
        Series("handovers", handovers);
        Causes(causes);
    }

    public void Interference(Key key, Series? series)
    {
        Cell("cell", key.A);
        Cell("target", key.B);
        Json.WriteString("indicator", Label((Indicator)key.Tag));
        Series("series", series, withVectors: true);
    }

    public void Findings(IEnumerable<Finding> findings) => Objects("findings", findings, finding =>
    {
        Json.WriteString("id", CodeText.Of(finding.Id, CodeText.Hex));
        Json.WriteString("kind", finding.Kind);
        Json.WriteString("severity", Label(finding.Severity));
        Time("opened", finding.OpenedUs);
        Time("closed", finding.ClosedUs);
        Cell("cell", finding.Cell);
        Cell("other_cell", finding.OtherCell);
        Node("enb", finding.Enb);
        Node("other_enb", finding.OtherEnb);
        Text("text", finding.Text);
        Text("evidence", finding.Evidence);
    });

    private static string? Shorten(string? text, int length) =>
        text is null || text.Length <= length
            ? text
            : string.Concat(text.AsSpan(0, char.IsHighSurrogate(text[length - 1]) ? length - 1 : length), "…");

    private void Vector(Tally tally, bool runningSum)
    {
        Json.WriteStartArray();
        long level = 0;
        foreach ((int index, long value) in CollectionsMarshal.AsSpan(tally.Vector))
        {
            if (value != 0)
            {
                level = runningSum ? level + value : value;
                Json.WriteNumberValue(index);
                Json.WriteNumberValue(level);
            }
        }

        Json.WriteEndArray();
    }

    private void Names()
    {
        Json.WriteStartObject("names");
        foreach (long cell in _mentioned)
        {
            if (NameOf(cell) is { } name)
            {
                Json.WriteString(new CellId(cell).ToString(), name);
            }
        }

        Json.WriteEndObject();
    }
}
