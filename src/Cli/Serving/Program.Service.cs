using System.CommandLine;
using X2Stream.Cli.Serving;

namespace X2Stream.Cli;

internal static partial class Program
{
    static partial void AddService(RootCommand root) => root.Add(new RunCommand());
}
