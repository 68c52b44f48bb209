namespace X2Stream.Testing;

/// <summary>A folder that is deleted with the test that made it.</summary>
public sealed class TempFolder : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("x2stream-test-").FullName;

    /// <summary>The path of an entry in the folder, which need not exist.</summary>
    public string this[string name] => System.IO.Path.Combine(Path, name);

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
