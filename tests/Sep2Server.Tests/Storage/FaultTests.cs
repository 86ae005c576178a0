namespace Sep2Server.Tests.Storage;

/// <summary>A short seeded run of the fault harness.</summary>
public sealed class FaultTests
{
    [Theory]
    [InlineData("power-loss-litedb", 25)]
    [InlineData("kill-litedb", 2)]
    [InlineData("kill-postgres", 1)]
    public async Task Each_acknowledged_write_is_there_exactly_once(string scenario, int count)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "The fault harness runs on Linux.");
        using var schema = new ScratchSchema();
        _ = scenario.EndsWith("postgres", StringComparison.Ordinal) ? schema.ConnectionString : null;
        var harness = Path.Combine(
            AppContext.BaseDirectory.Replace("Sep2Server.Tests", "Sep2.Faults", StringComparison.Ordinal),
            "Sep2.Faults.dll"
        );

        Assert.Matches(
            @"[1-9][\d,]* \w+ acknowledged, each there once",
            await OutsideTool.RunAsync("dotnet", harness, scenario, "--count", $"{count}", "--seed", "7")
        );
    }
}
