namespace Sep2.Dnp3.Tests;

public sealed class ReadTests
{
    private readonly Plant _plant = new();

    [Fact]
    public void Class_0_has_every_point_and_the_restart_is_indicated_until_it_is_cleared()
    {
        var wire = _plant.Connect();
        wire.Expect(
            "C3 01 3C0106",
            "C3 81 8000 010201 0000 0100 01 81 0A0201 0000 0100 01 81 140101 0000 0100 0100000000 0101000000"
                + "150101 0000 0100 0200000000 0200000000 1E0501 0000 0100 0100000000 010000803F 280301 0000 0100 0100000000 010000803F"
        );
        wire.Expect("C4 02 500100 0707 01", "C4 81 8004");
        wire.Expect("C5 02 500100 0707 00 630106", "C5 81 8002");
        wire.Expect("C6 02 500100 0707 00", "C6 81 0000");
    }

    [Theory]
    [InlineData(1, -1234.5, "1E0101 0000 0000 01 2DFBFFFF")]
    [InlineData(2, -1234.4, "1E0201 0000 0000 01 2EFB")]
    [InlineData(3, 70_000, "1E0301 0000 0000 70110100")]
    [InlineData(4, -32_768, "1E0401 0000 0000 0080")]
    [InlineData(5, -1234.5, "1E0501 0000 0000 01 00509AC4")]
    [InlineData(6, -1234.5, "1E0601 0000 0000 01 00000000004A93C0")]
    [InlineData(2, 32_767.5, "1E0201 0000 0000 21 FF7F")]
    [InlineData(2, -70_000, "1E0201 0000 0000 21 0080")]
    [InlineData(1, -3e9, "1E0101 0000 0000 21 00000080")]
    [InlineData(4, 70_000, "1E0201 0000 0000 21 FF7F")]
    [InlineData(5, 1e39, "1E0501 0000 0000 21 FFFF7F7F")]
    public void An_analog_value_keeps_its_sign_and_is_flagged_beyond_the_range(
        int variation,
        double value,
        string objects
    )
    {
        _plant.Outstation.Update([new(AnalogInput, 0, value)], []);
        _plant.Start().Expect($"C0 01 1E{variation:X2}00 0000", $"C0 81 0000 {objects}");
    }

    [Fact]
    public void A_value_that_is_not_good_has_flags_whatever_the_variation()
    {
        _plant.Outstation.Update(
            [new(AnalogInput, 0, 0, PointQuality.Offline), new(BinaryInput, 0, 1, PointQuality.CommLost)],
            []
        );
        _plant
            .Start()
            .Expect(
                "C0 01 1E0306 010106",
                "C0 81 0000 1E0101 0000 0000 00 00000000 1E0301 0100 0100 01000000 010201 0000 0000 84 010101 0100 0100 01"
            );
    }

    [Theory]
    [InlineData("1E0400 0101", "0000 1E0401 0100 0100 0100")]
    [InlineData("1E0401 0000 0100", "0000 1E0401 0000 0100 0000 0100")]
    [InlineData("1E0407 01", "0000 1E0401 0000 0000 0000")]
    [InlineData("1E0417 02 01 00", "0000 1E0428 0200 0100 0100 0000 0000")]
    [InlineData("010128 0100 0100", "0000 010228 0100 0100 81")]
    [InlineData("1E0401 0100 FFFF", "0004 1E0401 0100 0100 0100")]
    [InlineData("1E0400 0100", "0004")]
    [InlineData("1E0400 01", "0004")]
    [InlineData("1E045B 01", "0004")]
    [InlineData("3C0107 01", "0004")]
    [InlineData("1E0706", "0002")]
    [InlineData("630106 1E0400 0101", "0002 1E0401 0100 0100 0100")]
    [InlineData("030006", "0000")]
    [InlineData("320107 01", $"0000 320107 01 {AtNoon}")]
    public void A_read_gets_the_points_that_exist_and_an_indication_of_the_rest(string headers, string response) =>
        _plant.Start().Expect($"C0 01 {headers}", $"C0 81 {response}");

    [Theory]
    [InlineData("C0 0D", "C0 81 0001")]
    [InlineData("C0 09 140006", "C0 81 0001")]
    [InlineData("C0 20 780107 01", "C0 81 0001")]
    [InlineData("C0 14 3C0206", "C0 81 0001")]
    [InlineData("C0 0A 140006", "")]
    [InlineData("80 01 3C0106", "")]
    [InlineData("C0 81 0000", "")]
    [InlineData("C0", "")]
    public void Another_function_is_not_supported(string request, string response) =>
        _plant.Start().Expect(request, response);

    [Fact]
    public void A_frozen_counter_keeps_the_value_and_the_time_of_the_freeze_and_a_counter_rolls_over()
    {
        var wire = _plant.Start();
        _plant.Outstation.Update([new(Counter, 0, 4_294_967_296 + 70_000)], []);
        wire.Expect("C0 07 140000 0000", "C0 81 0800");
        _plant.Outstation.Update([new(Counter, 0, 65_537)], []);
        _plant.Pass(1);
        wire.Expect(
            "C1 01 150500 0000 140600 0000",
            $"C1 81 0800 150501 0000 0000 01 70110100 {AtNoon} 140601 0000 0000 0100"
        );
    }

    [Fact]
    public void A_time_is_confirmed_if_it_is_ours_and_the_clock_is_never_set()
    {
        var wire = _plant.Start();
        wire.Expect($"C0 02 320307 01 {AtNoon}", "C0 81 0004");
        wire.Expect($"C1 02 320107 01 {AtNoon}", "C1 81 0000");
        wire.Expect("C2 18", "C2 81 0000");
        _plant.Pass(11);
        wire.Expect($"C3 02 320307 01 {AtNoon}", "C3 81 0000");
        wire.Expect($"C4 02 320107 01 {AtNoon}", "C4 81 0004");
        wire.Expect("C5 02 320107 01 FFFFFFFFFFFF", "C5 81 0004");
        Assert.Equal(Noon.AddSeconds(11), _plant.Clock.GetUtcNow());
    }

    [Fact]
    public void Each_further_fragment_waits_for_a_confirmation_and_has_the_values_of_the_first()
    {
        var plant = new Plant(Plant.Polled with { FragmentSize = 249 }, pointsOfEachType: 100);
        var wire = plant.Start();
        Assert.StartsWith(Plain("AF 81 0000 1E0501 0000 2E00"), wire.Ask("CF 01 1E0006"), StringComparison.Ordinal);
        plant.Outstation.Update([new(AnalogInput, 47, 5)], []);
        wire.Expect("CE 00", "");
        Assert.StartsWith(Plain("20 81 0000 1E0501 2F00 5D00 010000803F"), wire.Ask("CF 00"), StringComparison.Ordinal);
        Assert.StartsWith(Plain("41 81 0000 1E0501 5E00 6300"), wire.Ask("C0 00"), StringComparison.Ordinal);

        wire.Ask("C2 01 1E0006");
        plant.Pass(5);
        wire.Expect("C2 00", "");
    }
}
