using Sep2.Field;

namespace Sep2Server.Tests.ClsEedi;

public sealed class LimitStateTests
{
    private static readonly DateTimeOffset Start = new(2030, 1, 15, 12, 0, 0, TimeSpan.Zero);

    private readonly LimitStates _appliance = new(failsafeW: 3000, Start);

    [Fact]
    public void An_appliance_starts_at_its_failsafe_value_and_takes_nothing_without_a_heartbeat()
    {
        Assert.False(_appliance.TryLimit(new(5000, IsActive: true), At(1)));
        _appliance.Heartbeat(At(2));
        Assert.False(_appliance.TrySetFailsafe(1, At(3)));
        Assert.False(_appliance.TryLimit(new(5000, IsActive: true), At(63)));

        Assert.Equal((LimitState.Init, 3000), Look(119));
        Assert.Equal((LimitState.Autonomous, null), Look(120));
    }

    [Fact]
    public void A_limit_expires_and_a_lost_control_box_brings_two_hours_of_failsafe()
    {
        _appliance.Heartbeat(Start);
        Assert.True(_appliance.TryLimit(new(5000, IsActive: true, Seconds: 100), Start));
        Assert.True(_appliance.TrySetFailsafe(4200, Start));

        Assert.Equal((LimitState.Limited, 5000), Look(99));
        Assert.Equal((LimitState.Controlled, null), Look(100));
        Assert.Equal((LimitState.Failsafe, 4200), Look(120));
        Assert.Equal((LimitState.Failsafe, 4200), Look(7319));
        Assert.Equal((LimitState.Autonomous, null), Look(7320));
    }

    [Fact]
    public void A_heartbeat_that_no_limit_follows_ends_the_failsafe_after_two_minutes()
    {
        _appliance.Heartbeat(Start);
        _appliance.TryLimit(new(5000, IsActive: true), Start);

        _appliance.Heartbeat(At(200));

        Assert.Equal((LimitState.Failsafe, 3000), Look(319));
        Assert.Equal((LimitState.Autonomous, null), Look(320));
    }

    private static DateTimeOffset At(int seconds) => Start.AddSeconds(seconds);

    private (LimitState, long?) Look(int seconds) => (_appliance.StateAt(At(seconds)), _appliance.LimitAt(At(seconds)));
}
