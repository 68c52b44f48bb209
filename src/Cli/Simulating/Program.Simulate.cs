using System.CommandLine;
using X2Stream.Cli.Simulating;

namespace X2Stream.Cli;

internal static partial class Program
{
    static partial void AddSimulate(RootCommand root) => root.Add(new SimulateCommand());
}
