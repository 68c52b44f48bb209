using System.CommandLine;

namespace X2Stream.Cli.Options;

/// <summary>The captures that a command reads.</summary>
internal sealed class CaptureArgument : Argument<string[]>
{
    public CaptureArgument(bool required = true)
        : base("capture")
    {
        Description = "Captures, eNB traces, archives, or folders of them; - is standard input.";
        Arity = required ? ArgumentArity.OneOrMore : ArgumentArity.ZeroOrMore;

        // The parser takes whatever it does not know for an argument, a misspelt flag too.
        Validators.Add(result =>
        {
            if (result.Tokens.FirstOrDefault(
                token => token.Value is ['-', _, ..] && !Path.Exists(token.Value)) is { } flag)
            {
                result.AddError($"Unknown option '{flag.Value}'.");
            }
        });
    }
}
