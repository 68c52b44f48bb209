using System.Reflection;
using Xunit;
using Xunit.v3;

namespace X2Stream.Testing;

/// <summary>
/// Marks tests that run whole services, days of traffic or a browser. Under the JIT they take many minutes, so they
/// are skipped without the published executable. In CI they fail instead.
/// </summary>
[AttributeUsage(AttributeTargets.Class)]
public sealed class EndToEndAttribute : BeforeAfterTestAttribute
{
    public override void Before(MethodInfo methodUnderTest, IXunitTest test)
    {
        const string Advice = "X2STREAMTEST_EXECUTABLE must name the published executable.";
        Assert.False(Outside.Published is null && Outside.InCi, Advice);
        Assert.SkipWhen(Outside.Published is null, Advice);
    }
}
