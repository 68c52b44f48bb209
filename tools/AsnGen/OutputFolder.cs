namespace X2Stream.AsnGen;

/// <summary>Brings a folder in line with the compiler's output. Files that it did not write are left alone.</summary>
internal sealed class OutputFolder(string root)
{
    /// <summary>The paths that are missing, different or no longer generated.</summary>
    public List<string> Drift(Dictionary<string, string> files)
    {
        string[] present = Directory.Exists(root) ? Directory.GetFiles(root, "*.cs", SearchOption.AllDirectories) : [];
        IEnumerable<string> stale = present
            .Select(path => Path.GetRelativePath(root, path).Replace('\\', '/'))
            .Where(path => !files.ContainsKey(path))
            .Where(path => Read(path)!.StartsWith(Compiler.Header, StringComparison.Ordinal));
        return [.. files.Keys.Where(path => Read(path) != files[path]).Concat(stale).Order(StringComparer.Ordinal)];
    }

    public void Update(Dictionary<string, string> files)
    {
        foreach (string path in Drift(files))
        {
            string full = Path.Combine(root, path);
            if (files.TryGetValue(path, out string? text))
            {
                Directory.CreateDirectory(Path.GetDirectoryName(full)!);
                File.WriteAllText(full, text);
            }
            else
            {
                File.Delete(full);
            }
        }
    }

    private string? Read(string path)
    {
        string full = Path.Combine(root, path);
        return File.Exists(full) ? File.ReadAllText(full).ReplaceLineEndings("\n") : null;
    }
}
