using System.Security.Cryptography;
using System.Text;
using System.Text.Json;

namespace X2Stream.Compare.Running;

/// <summary>The work folder, and the executable and capture under test. Each is made when it is first needed.</summary>
internal sealed class Workspace(string folder, string? executable, string? capture)
{
    private readonly string _folder = Directory.CreateDirectory(folder).FullName;

    public string Executable => executable ??= Checkout.Publish(Checkout.Root, PathOf("working-tree"));

    public string Capture => capture ??= Simulate("--enbs", "1000", "--duration", "270s");

    /// <summary>The X2AP messages in the last analysis to files, by its own summary.</summary>
    public long MessagesAnalysed
    {
        get
        {
            using var summary = JsonDocument.Parse(File.ReadAllBytes(Path.Combine(Tables, "summary.json")));
            return summary.RootElement.GetProperty("x2ap_messages").GetInt64();
        }
    }

    /// <summary>The folder of the last analysis to files.</summary>
    public string Tables => PathOf("tables");

    /// <summary>A part of a cached name that changes when one of the files does.</summary>
    public static string Fingerprint(params IEnumerable<string> files)
    {
        var stamps = files.Select(file => new FileInfo(file)).Select(f => (f.FullName, f.Length, f.LastWriteTimeUtc));
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Concat(stamps))), 0, 6);
    }

    public string PathOf(string name) => Path.Combine(_folder, name);

    /// <summary>A file or folder that is made once. It gets its name only when it is whole.</summary>
    public string Cached(string name, Action<string> make)
    {
        string path = PathOf(name), partial = PathOf($"partial-{name}");
        if (!Path.Exists(path))
        {
            Console.Error.WriteLine($"Making {path}");
            Remove(partial);
            make(partial);
            Directory.Move(partial, path);
        }

        return path;
    }

    public string Simulate(params string[] flags) => Cached(
        $"simulated-{string.Join('-', flags.Select(flag => flag.TrimStart('-')))}.pcap",
        path => Tool.Run([Executable, "simulate", path, "--no-truth", .. flags]));

    /// <summary>Times an analysis to files. Deleting the last run's files is no part of the time.</summary>
    /// <param name="input">The capture.</param>
    /// <param name="launcher">What stands before <c>analyze</c> in the command; by default the executable.</param>
    /// <param name="flags">What follows the capture.</param>
    public Sample Analyze(string input, string[]? launcher = null, params string[] flags) =>
        Time([.. launcher ?? [Executable], "analyze", input, .. flags, "--out", EmptyTables()]);

    public string EmptyTables()
    {
        Remove(Tables);
        return Tables;
    }

    public Sample Time(params string[] command) => Tool.TimeWithMemory(command, PathOf("peak-memory"));

    private static void Remove(string path)
    {
        if (Directory.Exists(path))
        {
            Directory.Delete(path, recursive: true);
        }

        File.Delete(path);
    }
}
