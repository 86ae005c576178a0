namespace Sep2.Iec61850.Tests;

internal static class Shorthand
{
    /// <summary>A Monday.</summary>
    public static readonly DateTimeOffset Noon = new(2030, 3, 4, 12, 0, 0, TimeSpan.Zero);

    public static readonly TimeSpan Quarter = TimeSpan.FromMinutes(15);

    /// <summary>An item of the default model.</summary>
    public static ObjectName Vpp(string item) => new("SEP2VPP", item);

    public static byte[] Hex(string hex) => Convert.FromHexString(hex.Replace(" ", "", StringComparison.Ordinal));

    public static ScheduleStep[] Quarters(DateTimeOffset start, params double[] values) =>
        [.. values.Select((value, i) => new ScheduleStep(start + (Quarter * i), start + (Quarter * (i + 1)), value))];

    public static Measurement Watts(double value) =>
        new(Measurand.W, MeasuredPhase.Total, value, MeasuredQuality.Good, null);

    public static Task<RefusedException> Refused(Task request) => Assert.ThrowsAsync<RefusedException>(() => request);

    public static SclFile ReferenceScl(string name)
    {
        using var stream = File.OpenRead(Repository.ReferenceData($"iec/scl/{name}"));
        return SclFile.Load(stream);
    }

    /// <summary>Writes text as the type that the device names.</summary>
    public static async Task Put(this IedClient client, string item, object value) =>
        await client.WriteAsync(
            Vpp(item),
            (await client.TypeOfAsync(Vpp(item))).Parse(value is DateTimeOffset time ? $"{time:O}" : $"{value}"),
            default
        );

    public static async Task<string> Get(this IedClient client, string item) =>
        (await client.ReadAsync(Vpp(item))).ToString();

    public static Task Operate(this IedClient client, string node, string request) =>
        client.OperateAsync(Vpp($"{node}$CO${request}"), MmsValue.Of(true));

    /// <summary>Fills a 90-10 schedule with quarter hours.</summary>
    public static async Task Fill(this IedClient client, string node, DateTimeOffset start, params double[] values)
    {
        await client.Put($"{node}$SP$NumEntr$setVal", values.Length);
        await client.Put($"{node}$SP$SchdIntv$setVal", 900);
        await client.Put($"{node}$SP$StrTm01$setTm", start);
        await client.WriteAsync(
            values.Select((value, i) => (Vpp($"{node}$SP$ValASG{i + 1:D3}$setMag$f"), MmsValue.Float32(value)))
        );
    }
}
