namespace Sep2.Iec104.Tests;

/// <summary>The profile's example in our default reading: minute 41760, one minute, 80 percent.</summary>
internal static class WorkedExample
{
    public const string Word1 = "68 18 00 00 00 00 40 01 06 00 01 00 670000 20A31000 000000121C0113";
    public const string Word1Confirmed = "68 18 00 00 02 00 40 01 07 00 01 00 670000 20A31000 000000121C0113";
    public const string Word2 = "68 18 02 00 02 00 40 01 06 00 01 00 680000 401F092D 000001121C0113";
    public const string Word2Confirmed = "68 18 02 00 04 00 40 01 07 00 01 00 680000 401F092D 000001121C0113";
    public const string Reply = "68 19 04 00 04 00 21 01 03 00 01 00 690000 D08A000000 000002121C0113";

    public static ScheduleEntry Entry { get; } =
        new(new(2019, 1, 30, 0, 0, 0, TimeSpan.Zero), TimeSpan.FromMinutes(1), 80);
}
