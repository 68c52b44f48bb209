using X2Stream.AsnGen.Model;

namespace X2Stream.AsnGen;

internal static class Program
{
    private const string Usage = "usage: AsnGen MODULE_DIR OUT_DIR [--check] [--namespace NAME]";

    /// <summary>Returns 0; 1 for drift or a module that cannot be compiled; 2 for a wrong command line.</summary>
    public static int Run(string[] args, TextWriter log)
    {
        List<string> rest = [.. args];
        bool check = rest.Remove("--check");
        string? space = null;
        if (rest.IndexOf("--namespace") is >= 0 and int at && at + 1 < rest.Count)
        {
            space = rest[at + 1];
            rest.RemoveRange(at, 2);
        }

        if (rest is not [string modules, string output] || rest.Exists(arg => arg.StartsWith('-')))
        {
            log.WriteLine(Usage);
            return 2;
        }

        try
        {
            Protocol protocol = Compiler.Parse(Directory.GetFiles(modules, "*.asn*").Order(StringComparer.Ordinal)
                .Select(path => (Path.GetFileName(path), File.ReadAllText(path))));
            Dictionary<string, string> files = Compiler.Emit(protocol, space ?? Compiler.DefaultNamespace(protocol));
            var folder = new OutputFolder(output);
            if (!check)
            {
                folder.Update(files);
            }

            List<string> drift = folder.Drift(files);
            drift.ForEach(path => log.WriteLine($"differs: {path}"));
            log.WriteLine(drift.Count == 0
                ? $"{files.Count} files in {output} match the modules."
                : "Run the same command without --check, and commit the result.");
            return drift.Count == 0 ? 0 : 1;
        }
        catch (Exception error) when (error is IOException or InvalidDataException or UnauthorizedAccessException)
        {
            log.WriteLine($"AsnGen: {error.Message}");
            return 1;
        }
    }

    private static int Main(string[] args) => Run(args, Console.Error);
}
