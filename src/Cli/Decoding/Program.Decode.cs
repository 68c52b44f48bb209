using System.CommandLine;
using X2Stream.Cli.Decoding;

namespace X2Stream.Cli;

internal static partial class Program
{
    static partial void AddDecode(RootCommand root) => root.Subcommands.Add(new DecodeCommand());
}
