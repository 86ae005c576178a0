namespace Sep2.Dnp3.Tests;

public sealed class EventTests
{
    private const string One = $"0000 01 0000803F {AtNoon}";
    private const string Two = $"0000 01 00000040 {AtNoon}";
    private const string Three = $"0000 01 00004040 {AtNoon}";

    [Fact]
    public void An_event_has_its_time_and_stays_until_it_is_confirmed()
    {
        var plant = new Plant();
        var wire = plant.Start();
        plant.Change(AnalogInput, 1);
        plant.Change(BinaryInput, 1);

        wire.Expect("C0 01 3C0306", $"E0 81 0200 200728 0100 {One}");
        wire.Expect("C1 01 3C0306", $"E1 81 0200 200728 0100 {One}");
        wire.Expect("C0 00", "");
        plant.Pass(5);
        wire.Expect("C1 00", "");
        wire.Expect("C2 01 3C0206 3C0306", $"E2 81 0000 200728 0100 {One} 020228 0100 0000 81 {AtNoon}");
        wire.Expect("C2 00", "");
        wire.Expect("C3 01 3C0206 3C0306 3C0406", "C3 81 0000");
    }

    [Fact]
    public void A_repeated_read_gets_the_same_events_so_that_its_confirmation_removes_no_other()
    {
        var plant = new Plant();
        var wire = plant.Start();
        plant.Change(AnalogInput, 1);
        wire.Ask("C0 01 3C0306");
        plant.Change(AnalogInput, 2);

        wire.Expect("C0 01 3C0306", $"E0 81 0000 200728 0100 {One}");
        wire.Expect("C0 00", "");
        wire.Expect("C1 01 3C0306", $"E1 81 0000 200728 0100 {Two}");
    }

    [Fact]
    public void Events_are_read_by_count_by_type_and_with_relative_time()
    {
        var plant = new Plant();
        var wire = plant.Start();
        plant.Change(AnalogInput, 1, 2, 3);
        plant.Outstation.Update(
            [],
            [
                new(BinaryInput, 0, 1, Time: Noon),
                new(BinaryInput, 0, 0, Time: Noon.AddSeconds(1)),
                new(BinaryInput, 0, 1, Time: Noon.AddMilliseconds(65_536)),
            ]
        );

        wire.Expect("C0 01 3C0307 01", $"E0 81 0600 200728 0100 {One}");
        wire.Expect("C1 01 200208 0200", "E1 81 0600 200228 0200 0000 01 0100 0000 01 0200");
        wire.Expect(
            "C2 01 020306",
            $"E2 81 0400 330107 01 {AtNoon} 020328 0200 0000 81 0000 0000 01 E803 330107 01 001693E0A201 020328 0100 0000 81 0000"
        );
    }

    [Fact]
    public void An_event_that_is_newer_than_a_poll_does_not_precede_its_static_values()
    {
        var plant = new Plant(Plant.Polled with { FragmentSize = 249 });
        var wire = plant.Start();
        plant.Change(AnalogInput, [.. Enumerable.Repeat(1.0, 18), 2]);
        wire.Ask("C0 01 3C0306 1E0400 0000");
        plant.Change(AnalogInput, 3);

        wire.Expect("C0 00", $"61 81 0400 200728 0100 {Two} 1E0401 0000 0000 0200");
    }

    [Fact]
    public void An_overflow_drops_the_oldest_and_is_indicated_until_the_master_has_confirmed_that()
    {
        List<string> overflows = [];
        var plant = new Plant(Plant.Polled with { EventLimit = 2, OnOverflow = overflows.Add });
        var wire = plant.Start();
        plant.Change(AnalogInput, 1, 2);
        wire.Expect("C0 01 3C0306", $"E0 81 0000 200728 0200 {One} {Two}");
        plant.Change(AnalogInput, 9, 2, 3);
        wire.Expect("C0 00", "");

        wire.Expect("C1 01 3C0306", $"E1 81 0008 200728 0200 {Two} {Three}");
        wire.Expect("C1 00", "");
        wire.Expect("C2 01 3C0306", "C2 81 0000");
        Assert.Equal(["scada"], overflows);
    }

    [Fact]
    public async Task Events_wait_for_a_master_that_is_away_and_each_master_has_its_own()
    {
        var plant = new Plant();
        plant.Change(AnalogInput, 1);
        var (first, other) = (plant.Start(), plant.Start("historian"));
        first.Expect("C0 01 3C0306", $"E0 81 0000 200728 0100 {One}");
        await first.HangUpAsync();
        plant.Change(AnalogInput, 2);
        other.Expect("C0 01 3C0306", $"E0 81 0000 200728 0100 {Two}");
        other.Expect("C0 00", "");

        plant.Connect().Expect("C0 01 3C0306", $"E0 81 0000 200728 0200 {One} {Two}");
    }

    [Fact]
    public async Task A_master_that_comes_back_before_its_old_connection_has_ended_misses_nothing()
    {
        var plant = new Plant();
        var dead = plant.Start();
        plant.Change(AnalogInput, 1);
        dead.Ask("C0 01 3C0306");

        var live = plant.Connect();
        live.Expect("C0 01 3C0306", $"E0 81 0000 200728 0100 {One}");
        live.Expect("C0 00", "");
        await dead.HangUpAsync();
        await live.HangUpAsync();
        plant.Connect().Expect("C0 01 3C0306", "C0 81 0000");
    }

    [Fact]
    public async Task Of_the_masters_that_are_away_64_are_remembered()
    {
        var plant = new Plant();
        for (var master = 0; master < 65; master++)
        {
            await plant.Start($"{master}").HangUpAsync();
        }

        plant.Connect("1").Expect("C0 18", "C0 81 0000");
        plant.Connect("0").Expect("C0 18", "C0 81 8000");
    }

    [Fact]
    public void A_restart_is_announced_until_that_is_confirmed_and_events_follow_once_they_are_enabled()
    {
        var plant = new Plant(new());
        var wire = plant.Connect();
        wire.ExpectHeard("F0 82 8000");
        wire.Expect("C0 01 1E0400 0000", "C0 81 8000 1E0401 0000 0000 0000");
        plant.Change(AnalogInput, 1);
        plant.Change(BinaryInput, 1);
        plant.Pass(5);
        wire.ExpectHeard("F1 82 8600");
        wire.Expect("D1 00", "");

        wire.Expect("C1 14 3C0306", $"C1 81 8600 | F2 82 8200 200728 0100 {One}");
        wire.Expect("D2 00", "");
        wire.Expect("C2 15 3C0306", "C2 81 8200");
        plant.Change(AnalogInput, 2);
        wire.ExpectHeard("");
    }

    [Fact]
    public void Unsolicited_events_are_repeated_unchanged_and_after_a_pause_sent_anew()
    {
        var (plant, wire) = Enabled();
        for (var retry = 0; retry < 3; retry++)
        {
            plant.Pass(5);
            wire.ExpectHeard($"F1 82 0000 200728 0100 {One}");
        }

        plant.Pass(5);
        plant.Pass(29);
        wire.ExpectHeard("");
        plant.Pass(1);
        wire.ExpectHeard($"F2 82 0000 200728 0100 {One}");
    }

    [Fact]
    public void A_read_is_deferred_until_the_unsolicited_events_are_confirmed()
    {
        var (plant, wire) = Enabled();
        plant.Change(AnalogInput, 2);
        wire.Expect("C1 01 3C0306", "");
        wire.Expect("D1 00", $"E1 81 0000 200728 0100 {Two}");
    }

    [Fact]
    public void A_deferred_read_gets_the_events_whose_confirmation_never_comes()
    {
        var (plant, wire) = Enabled();
        wire.Expect("C1 01 3C0306", "");
        plant.Pass(5);
        wire.ExpectHeard($"E1 81 0000 200728 0100 {One}");
    }

    [Fact]
    public void A_command_is_never_deferred_and_replaces_a_deferred_read()
    {
        var (_, wire) = Enabled();
        wire.Expect("C1 01 3C0106", "");
        wire.Expect("C2 05 290217 01 00 0100 00", "C2 81 0000 290217 01 00 0100 00");
        wire.Expect("D1 00", "");
    }

    [Fact]
    public void A_master_that_disables_unsolicited_events_can_read_them_at_once()
    {
        var (_, wire) = Enabled();
        wire.Expect("C1 15 3C0206 3C0306 3C0406", "C1 81 0000");
        wire.Expect("C2 01 3C0306", $"E2 81 0000 200728 0100 {One}");
    }

    /// <summary>One unsolicited event waits for its confirmation.</summary>
    private static (Plant Plant, Wire Wire) Enabled()
    {
        var plant = new Plant(new());
        var wire = plant.Start();
        wire.Expect("C0 14 3C0206 3C0306 3C0406", "C0 81 0000");
        plant.Change(AnalogInput, 1);
        wire.ExpectHeard($"F1 82 0000 200728 0100 {One}");
        return (plant, wire);
    }
}
