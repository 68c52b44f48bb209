using System.Globalization;
using X2Stream.Compare.Running;

namespace X2Stream.Compare.Peers;

/// <summary>The X2AP decoder that Erlang/OTP's asn1 application generates.</summary>
internal sealed class ErlangDecoder
{
    private const string Driver = "decode_timer.erl", ModuleSet = "X2AP.set.asn";

    private readonly string _folder;

    /// <summary>Compiles the ASN.1 modules, unless that was done before.</summary>
    public ErlangDecoder(Workspace workspace, string? modulesFolder)
    {
        Tool.Require("erl", "erlc");
        string[] modules = modulesFolder is null ? [] : [.. Directory.GetFiles(modulesFolder, "*.asn").Order()];
        if (modules.Length == 0)
        {
            throw new UnavailableException("--asn1 must name the folder with the modules of TS 36.423");
        }

        _folder = workspace.Cached($"erlang-{Workspace.Fingerprint(modules)}", folder =>
        {
            Directory.CreateDirectory(folder);
            Array.ForEach(modules, module => File.Copy(module, Path.Combine(folder, Path.GetFileName(module))));
            File.WriteAllLines(Path.Combine(folder, ModuleSet), modules.Select(module => Path.GetFileName(module)));
            Tool.Run(["erlc", "-bper", ModuleSet], folder);
        });
        using var source = new StreamReader(typeof(ErlangDecoder).Assembly.GetManifestResourceStream(Driver)!);
        File.WriteAllText(Path.Combine(_folder, Driver), source.ReadToEnd());
        Tool.Run(["erlc", Driver], _folder);
    }

    /// <summary>One pass over a file of PDUs, as timed inside Erlang. It must reject as many as we do.</summary>
    public Sample Decode(string pdusFile, int expectedFailures)
    {
        string printed = Tool.Run(["erl", "-noshell", "+S", "1", "-run", "decode_timer", "main", pdusFile], _folder);
        long[] numbers = [.. printed.Split(' ').Select(word => long.Parse(word, CultureInfo.InvariantCulture))];
        return numbers[1] == expectedFailures
            ? new Sample(numbers[0] / 1e6)
            : throw new InvalidDataException($"Erlang rejects {numbers[1]} PDUs, and X2Stream {expectedFailures}.");
    }
}
