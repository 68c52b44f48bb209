using System.Text.Json;
using System.Text.Json.Serialization;

namespace X2Stream.History.Layout;

/// <summary>What all rows of a history have in common: the file <c>history.json</c>.</summary>
internal sealed record Manifest(int Version, string TimeZone, long WindowUs)
{
    public const int CurrentVersion = 1;
    public const string FileName = "history.json";

    /// <summary>Null where the folder has none.</summary>
    /// <exception cref="InvalidDataException">It is damaged, or of a later release.</exception>
    public static Manifest? Read(string folder)
    {
        string path = Path.Combine(folder, FileName);
        try
        {
            return !File.Exists(path) ? null
                : JsonSerializer.Deserialize(File.ReadAllBytes(path), ManifestJson.Default.Manifest) switch
                {
                    { Version: > CurrentVersion } later => throw new InvalidDataException(
                        $"The history {folder} has layout version {later.Version}, which needs a later release."),
                    { Version: > 0, TimeZone: not null, WindowUs: > 0 } manifest => manifest,
                    _ => throw new JsonException(),
                };
        }
        catch (JsonException error)
        {
            throw new InvalidDataException($"{path} is damaged.", error);
        }
    }

    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(this, ManifestJson.Default.Manifest);
}

[JsonSerializable(typeof(Manifest))]
[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, WriteIndented = true)]
internal sealed partial class ManifestJson : JsonSerializerContext;
