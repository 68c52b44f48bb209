using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace X2Stream.Cli.Serving.Monitoring;

/// <summary>
/// A service's log: one line for each event, as JSON or for people. Each kind of event gets so many lines a minute, and
/// then one that counts the rest. For any thread.
/// </summary>
internal sealed class ServiceLog(Stream output, bool isJson, TimeProvider time)
{
    public const int LinesPerPeriod = 20;

    public static readonly TimeSpan Period = TimeSpan.FromMinutes(1);

    private readonly Lock _lock = new();
    private readonly Dictionary<(string Level, string Event), int> _counts = [];
    private long _periodStart = time.GetTimestamp();

    /// <summary>On standard error; by default as JSON, unless a person is watching.</summary>
    public static ServiceLog Open(bool? isJson = null) =>
        new(Console.OpenStandardError(), isJson ?? Console.IsErrorRedirected, TimeProvider.System);

    /// <param name="name">The kind of event, from a fixed set.</param>
    /// <param name="message">Whole sentences, which need none of the fields to be understood.</param>
    /// <param name="fields">For programs: texts and whole numbers.</param>
    public void Info(string name, string message, params (string Name, object? Value)[] fields) =>
        Log("info", name, message, fields);

    /// <inheritdoc cref="Info"/>
    public void Warn(string name, string message, params (string Name, object? Value)[] fields) =>
        Log("warning", name, message, fields);

    /// <inheritdoc cref="Info"/>
    public void Error(string name, string message, params (string Name, object? Value)[] fields) =>
        Log("error", name, message, fields);

    /// <summary>Says what was held back, if the period is over or the service is.</summary>
    public void Flush(bool isLast = false)
    {
        lock (_lock)
        {
            if (!isLast && time.GetElapsedTime(_periodStart) < Period)
            {
                return;
            }

            foreach (((string level, string name), int count) in _counts.Where(pair => pair.Value > LinesPerPeriod))
            {
                int rest = count - LinesPerPeriod;
                Write(level, name, $"{rest} more lines of the event '{name}' were left out.", [("suppressed", rest)]);
            }

            _counts.Clear();
            _periodStart = time.GetTimestamp();
        }
    }

    private static byte[] Json((string Name, object? Value)[] fields)
    {
        var line = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(line, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            json.WriteStartObject();
            foreach ((string name, object? value) in fields)
            {
                if (value is int or long)
                {
                    json.WriteNumber(name, Convert.ToInt64(value, CultureInfo.InvariantCulture));
                }
                else
                {
                    // The way through UTF-8 replaces half a surrogate pair, as a file's name may have.
                    json.WriteString(name, Encoding.UTF8.GetBytes(value?.ToString() ?? ""));
                }
            }

            json.WriteEndObject();
        }

        return [.. line.WrittenSpan, (byte)'\n'];
    }

    private void Log(string level, string name, string message, (string, object?)[] fields)
    {
        lock (_lock)
        {
            Flush();
            if ((_counts[(level, name)] = _counts.GetValueOrDefault((level, name)) + 1) <= LinesPerPeriod)
            {
                Write(level, name, message, fields);
            }
        }
    }

    private void Write(string level, string name, string message, (string, object?)[] fields)
    {
        string now = time.GetUtcNow().ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", CultureInfo.InvariantCulture);
        try
        {
            output.Write(isJson
                ? Json([("time", now), ("level", level), ("event", name), ("message", message), .. fields])
                : Encoding.UTF8.GetBytes($"{now} {level} {name}: {Terminal.Plain(message)}\n"));
        }
        catch (IOException)
        {
            // A log on a full disk must not stop the rows, and there is nowhere else to say so.
        }
    }
}
