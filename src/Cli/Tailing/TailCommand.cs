using System.CommandLine;
using Confluent.Kafka;
using Microsoft.Win32.SafeHandles;
using X2Stream.Aggregate.Tables;
using X2Stream.Sink.Formats;
using X2Stream.Sink.Kafka;

namespace X2Stream.Cli.Tailing;

/// <summary><c>x2stream tail</c>: a table's topic as JSON lines.</summary>
internal static class TailCommand
{
    private const int BrokenPipeErrno = 32;

    public static Command Create()
    {
        var table = new Argument<string>("table") { Description = "The table, such as handovers or handover_kpi." };
        var brokers = new Option<string>("--kafka")
        {
            Description = "The Kafka brokers, as HOST:PORT[,HOST:PORT...].",
            HelpName = "brokers",
            Required = true,
        };
        var config = new Option<string>("--kafka-config")
        {
            Description = "A file of librdkafka properties, for TLS, SASL and the like.",
            HelpName = "file",
        };
        var follow = new Option<bool>("--follow", "-f") { Description = "Wait for new rows instead of exiting." };
        var command =
            new Command("tail", "Print a table's Kafka topic as JSON lines.") { table, brokers, config, follow };
        command.SetAction(parsed => Run(
            TopicOf(parsed.GetRequiredValue(table)),
            Settings(parsed.GetRequiredValue(brokers), parsed.GetValue(config)),
            parsed.GetValue(follow)));
        return command;
    }

    private static string TopicOf(string name) =>
        Catalog.All.Select(table => KafkaRecord.TopicOf(table.Name))
            .FirstOrDefault(topic => topic == name || topic == KafkaRecord.TopicOf(name))
        ?? throw new UsageException(
            $"There is no table '{name}'. There are {string.Join(", ", Catalog.All.Select(table => table.Name))}.");

    private static KafkaSettings Settings(string brokers, string? path)
    {
        try
        {
            KafkaSettings settings = KafkaSettings.Load(brokers, path);
            settings.Warnings.ToList().ForEach(Warn);
            return settings;
        }
        catch (InvalidDataException error)
        {
            throw new UsageException(error.Message);
        }
    }

    private static int Run(string topic, KafkaSettings settings, bool follow)
    {
        using var reader = new TopicReader(settings, topic);
        using Stream output = OpenOutput();
        int exitCode = ExitCode.Success;
        foreach (ConsumeResult<byte[], byte[]> record in follow ? reader.Follow(Warn) : reader.ReadToEnd())
        {
            try
            {
                output.Write(JsonLinesWriter.Convert(record.Message.Value));
            }
            catch (InvalidDataException error)
            {
                Warn($"skipped offset {record.Offset} of partition {record.Partition.Value}: {error.Message}.");
                exitCode = ExitCode.Failure;
            }
            catch (IOException error) when (error.HResult == BrokenPipeErrno)
            {
                break;
            }
        }

        return exitCode;
    }

    /// <summary>
    /// The console's own stream ignores a closed pipe, so that <c>tail --follow | head</c> would never end.
    /// </summary>
    private static Stream OpenOutput() =>
        !OperatingSystem.IsWindows()
        && new FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, bufferSize: 0)
            is { CanSeek: false } pipe
            ? pipe
            : Console.OpenStandardOutput();

    private static void Warn(string warning) => Console.Error.WriteLine($"x2stream: warning: {warning}");
}
