namespace Sep2.Iec104.Tests;

public sealed class CommandGuardTests
{
    private static readonly Command On = Command.Switch(new(201), on: true);

    private readonly CommandGuard _guard = new(new());

    [Theory]
    [InlineData(9.999, null)]
    [InlineData(10, "the selection has expired after 10 s")]
    public void A_selection_lasts_ten_seconds(double seconds, string? fault)
    {
        Assert.Null(_guard.Admit(One, On, select: true, default, default, Evening));
        Assert.Equal(fault, _guard.Admit(One, On, select: false, Seconds(seconds), Seconds(seconds), Evening));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void A_time_tag_may_be_ten_seconds_off(int sign)
    {
        string? Admit(double seconds) =>
            _guard.Admit(One, On.At(Evening.AddSeconds(sign * seconds)), select: false, default, default, Evening);
        Assert.Null(Admit(10));
        Assert.Contains("more than 10 s", Admit(10.001));
    }

    [Fact]
    public void A_command_may_wait_ten_seconds_for_its_turn()
    {
        string? Admit(double seconds) => _guard.Admit(One, On, select: false, default, Seconds(seconds), Evening);
        Assert.Null(Admit(10));
        Assert.Contains("the limit is 10 s", Admit(10.001));
    }
}
