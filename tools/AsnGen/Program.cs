using X2Stream.AsnGen.Model;
using X2Stream.AsnGen.Unaligned;

namespace X2Stream.AsnGen;

internal static class Program
{
    private const string Usage = "usage: AsnGen MODULE_DIR OUT_DIR [--check] [--namespace NAME | --fields FILE]";

    /// <summary>Returns 0; 1 for drift or a module that cannot be compiled; 2 for a wrong command line.</summary>
    public static int Run(string[] args, TextWriter log)
    {
        List<string> rest = [.. args];
        bool check = rest.Remove("--check");
        string? space = TakeOption(rest, "--namespace");
        string? fields = space is null ? TakeOption(rest, "--fields") : null;
        if (rest is not [string modules, string output] || rest.Exists(arg => arg.StartsWith('-')))
        {
            log.WriteLine(Usage);
            return 2;
        }

        try
        {
            Resolver types = Compiler.Load(Directory.GetFiles(modules, "*.asn*").Order(StringComparer.Ordinal)
                .Select(path => (Path.GetFileName(path), File.ReadAllText(path))));
            Dictionary<string, string> files = fields is null
                ? EmitAligned(types.Resolve(), space)
                : UnalignedCompiler.Emit(types, FieldList.Parse(File.ReadAllText(fields), Path.GetFileName(fields)));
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

    private static Dictionary<string, string> EmitAligned(Protocol protocol, string? space) =>
        Compiler.Emit(protocol, space ?? Compiler.DefaultNamespace(protocol));

    private static string? TakeOption(List<string> args, string name)
    {
        int at = args.IndexOf(name);
        if (at < 0 || at + 1 == args.Count)
        {
            return null;
        }

        string value = args[at + 1];
        args.RemoveRange(at, 2);
        return value;
    }

    private static int Main(string[] args) => Run(args, Console.Error);
}
