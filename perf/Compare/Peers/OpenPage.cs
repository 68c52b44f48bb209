using System.Diagnostics;
using System.Text.Json;
using X2Stream.Compare.Running;

namespace X2Stream.Compare.Peers;

/// <summary>Runs a service with its overview open, asking what the page's script asks and when it does.</summary>
internal static class OpenPage
{
    // As in main.js. A browser also counts the time of drawing, and so rests longer.
    private const int PollMs = 2000, RestFactor = 80;

    /// <summary>Times the service from its start to its exit.</summary>
    public static Sample Time(string[] command)
    {
        long start = Stopwatch.GetTimestamp();
        using Process service = Tool.Start([.. command, "--http", "127.0.0.1:0", "--log-format", "json"]);
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = UrlOf(service) };
        Task<string> log = service.StandardError.ReadToEndAsync();
        int refreshes = 0;
        for (long restUntil = 0; !service.WaitForExit(refreshes == 0 ? 0 : PollMs);)
        {
            if (Get(client, "api/v1/status") && Stopwatch.GetTimestamp() is var began && began >= restUntil
                && Get(client, "api/v1/overview"))
            {
                restUntil = Stopwatch.GetTimestamp() + (RestFactor * (Stopwatch.GetTimestamp() - began));
                refreshes++;
            }
        }

        return service.ExitCode == 0 && refreshes > 0
            ? new Sample(Stopwatch.GetElapsedTime(start).TotalSeconds)
            : throw new IOException($"The service showed {refreshes} pages, and ended with:\n{log.Result}".TrimEnd());
    }

    private static Uri UrlOf(Process service)
    {
        while (service.StandardError.ReadLine() is ['{', ..] line)
        {
            using var entry = JsonDocument.Parse(line);
            if (entry.RootElement.TryGetProperty("url", out JsonElement url))
            {
                return new Uri(url.GetString()!);
            }
        }

        throw new IOException("The service did not say where it listens.");
    }

    /// <summary>False where the service is just ending.</summary>
    private static bool Get(HttpClient client, string path)
    {
        try
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, path);
            using HttpResponseMessage answer = client.Send(request);
            return answer.IsSuccessStatusCode;
        }
        catch (HttpRequestException)
        {
            return false;
        }
    }
}
