using System.Security.Cryptography;
using System.Text;

namespace X2Stream.Dashboard.Web;

/// <summary>
/// The page, joined from the embedded files. Its policy lets in exactly these scripts and this style.
/// </summary>
internal static class PageText
{
    // In the package's bundle ECharts is followed by a line with this plug-in and by a Blazor binding, both unused.
    private const string FirstUnused = "exports.ecStat=";

    private static readonly string Style = Resource("page.css"), Charts = ECharts(), Script = PageScript();

    private static readonly string SharedPolicy =
        $"default-src 'none'; script-src {Hash(Charts)} {Hash(Script)}; style-src {Hash(Style)}; img-src data:; " +
        "base-uri 'none'; form-action 'none'";

    private static readonly Lazy<byte[]> LivePage = new(() => Join("live", $"{SharedPolicy}; connect-src 'self'"));
    private static readonly Lazy<byte[]> ReportPage = new(() => Join("report", SharedPolicy));

    /// <summary>The header's policy. Only a header can forbid framing.</summary>
    public static string LivePolicy => $"{SharedPolicy}; connect-src 'self'; frame-ancestors 'none'";

    public static byte[] Live => LivePage.Value;

    /// <summary>The start of a report. The body stays open, as HTML allows, for the answers that follow.</summary>
    public static byte[] Report => ReportPage.Value;

    private static byte[] Join(string use, string policy) => Encoding.UTF8.GetBytes(
        Resource("page.html").Replace("{use}", use).Replace("{policy}", policy).Replace("{style}", Style)
        + $"<script>{Charts}</script>\n<script>{Script}</script>\n");

    private static string ECharts()
    {
        string bundle = Resource("echarts");
        int end = bundle.LastIndexOf('\n', bundle.IndexOf(FirstUnused, StringComparison.Ordinal));
        return Resource("notice.txt") + bundle[..end];
    }

    // The files only declare, and main.js starts after them all, so their order does not matter.
    private static string PageScript() => "'use strict';\n" + string.Concat(
        typeof(PageText).Assembly.GetManifestResourceNames()
            .Where(name => name.EndsWith(".js", StringComparison.Ordinal))
            .Order(StringComparer.Ordinal).Select(Resource));

    // A browser hashes a script after it has made every line end a line feed.
    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(PageText).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd().Replace("\r\n", "\n").Replace('\r', '\n');
    }

    private static string Hash(string text) =>
        $"'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(text)))}'";
}
