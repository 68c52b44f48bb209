using System.CommandLine;
using X2Stream.Compare.Running;

namespace X2Stream.Compare;

/// <summary>The options that both commands have.</summary>
internal sealed class SharedOptions
{
    private readonly Option<FileInfo> _capture = new Option<FileInfo>("--capture")
    {
        Description = "The capture to analyse. Default: 1,000 simulated eNBs, about 2 million messages.",
    }.AcceptExistingOnly();

    private readonly Option<FileInfo> _executable = new Option<FileInfo>("--exe")
    {
        Description = "The x2stream to measure. Default: the working tree, published.",
    }.AcceptExistingOnly();

    private readonly Option<DirectoryInfo> _work = new("--work")
    {
        Description = "The folder for builds, captures and results. Default: artifacts/perf.",
    };

    private readonly Option<FileInfo> _json = new("--json")
    {
        Description = "Where the results go. Default: COMMAND.json in the work folder.",
    };

    public SharedOptions(Command command) =>
        Array.ForEach<Option>([_capture, _executable, _work, _json], command.Add);

    public static Option<int> Count(string name, int usual, int least, int most, string description)
    {
        var option = new Option<int>(name) { Description = description, DefaultValueFactory = _ => usual };
        option.Validators.Add(result =>
        {
            if (result.Tokens is [var token] && int.TryParse(token.Value, out int n) && (n < least || n > most))
            {
                result.AddError($"{name} must be from {least} to {most}.");
            }
        });
        return option;
    }

    public Workspace Open(ParseResult parsed) => new(
        parsed.GetValue(_work)?.FullName ?? Path.Combine(Checkout.Root, "artifacts", "perf"),
        parsed.GetValue(_executable)?.FullName,
        parsed.GetValue(_capture)?.FullName);

    public string JsonPath(ParseResult parsed, Workspace workspace) =>
        parsed.GetValue(_json)?.FullName ?? workspace.PathOf($"{parsed.CommandResult.Command.Name}.json");
}
