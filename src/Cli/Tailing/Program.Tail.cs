using System.CommandLine;
using X2Stream.Cli.Tailing;

namespace X2Stream.Cli;

internal static partial class Program
{
    static partial void AddTail(RootCommand root) => root.Add(TailCommand.Create());
}
