using System.Buffers;
using System.Text.Json;
using System.Text.RegularExpressions;
using X2Stream.Dashboard.Queries;

namespace X2Stream.Dashboard.Answers;

/// <summary>
/// Writes an answer's JSON, mostly from the rows of queries. It ends with the names of the cells that these mention.
/// </summary>
internal sealed partial class AnswerWriter
{
    public const int MaxTextLength = 2000;

    private readonly Scope _scope;
    private readonly HashSet<string> _mentioned = [];

    private AnswerWriter(Scope scope, Utf8JsonWriter json) => (_scope, Json) = (scope, json);

    public Utf8JsonWriter Json { get; }

    public static byte[] Write(Scope scope, Action<AnswerWriter> members)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer))
        {
            var answer = new AnswerWriter(scope, json);
            json.WriteStartObject();
            answer.Time("step_ms", scope.Timeline.StepUs);
            members(answer);
            answer.Names();
            json.WriteEndObject();
        }

        return buffer.WrittenSpan.ToArray();
    }

    public static string Label<T>(T label)
        where T : struct, Enum => JsonNamingPolicy.SnakeCaseLower.ConvertName(label.ToString());

    /// <summary>An array with an object for each row of a query, whose columns are the members.</summary>
    public int Objects(string name, string query, params string[] texts) =>
        Values(name, $"SELECT each_row FROM ({query}) each_row", texts);

    /// <summary>An array of the values of a query's one column.</summary>
    public int Values(string name, string query, params string[] texts)
    {
        List<string> values = _scope.Database.Rows(
            $"SELECT to_json(value)::VARCHAR FROM ({query}) AS answer(value)", row => row.GetString(0), texts);
        Raw(name, $"[{string.Join(',', values)}]");
        return values.Count;
    }

    /// <summary>A member whose value is JSON already.</summary>
    public void Raw(string name, string json)
    {
        foreach (ValueMatch cell in Identity().EnumerateMatches(json))
        {
            _mentioned.GetAlternateLookup<ReadOnlySpan<char>>().Add(json.AsSpan(cell.Index + 1, cell.Length - 2));
        }

        Json.WritePropertyName(name);
        Json.WriteRawValue(json, skipInputValidation: true);
    }

    public void Strings(string name, IEnumerable<string> texts)
    {
        Json.WriteStartArray(name);
        foreach (string text in texts)
        {
            Json.WriteStringValue(Shorten(text));
        }

        Json.WriteEndArray();
    }

    public void Text(string name, string? text) => Json.WriteString(name, Shorten(text));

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

    private static string? Shorten(string? text) =>
        text is null || text.Length <= MaxTextLength
            ? text
            : $"{text.AsSpan(0, char.IsHighSurrogate(text[MaxTextLength - 1]) ? MaxTextLength - 1 : MaxTextLength)}…";

    [GeneratedRegex("\"[0-9]{3}-[0-9]{2,3}-[0-9]+\"")]
    private static partial Regex Identity();

    private void Names()
    {
        Json.WriteStartObject("names");
        Dictionary<string, string> names = _mentioned.Count > 0 ? CellFacts.Names(_scope.Snapshot) : [];
        foreach (string cell in _mentioned.Where(names.ContainsKey))
        {
            Json.WriteString(cell, names[cell]);
        }

        Json.WriteEndObject();
    }
}
