namespace Sep2.Iec61850.Tests;

public sealed class PlantTests : IDisposable
{
    private readonly Lab _lab = new();

    public void Dispose() => _lab.Dispose();

    [Fact]
    public async Task Name_plate_ratings_and_settings_carry_over()
    {
        _lab.Plant.Set(new NamePlate("Müller", "M1", "007"));
        _lab.Plant.Set(DrctSetting.MaxWLim, 250000);
        _lab.Plant.Set(DrctSetting.DERTyp, 4);
        var plant = await _lab.DriveAsync();
        await plant.WriteSettingAsync(DrctSetting.OutPFSet, -0.5);
        Assert.Equal(new("M?ller", "M1", "007"), await plant.ReadNamePlateAsync());
        Assert.Equal(
            [(DrctSetting.DERTyp, 4), (DrctSetting.MaxWLim, 250000), (DrctSetting.OutPFSet, -0.5)],
            (await plant.ReadSettingsAsync()).Where(s => s.Value != 0).Select(s => (s.Key, s.Value))
        );
        _lab.Disk = () => throw new IOException();
        await Refused(plant.WriteSettingAsync(DrctSetting.WMax, 1));
        Assert.Equal(0, (await plant.ReadSettingsAsync())[DrctSetting.WMax]);
    }

    [Theory]
    [InlineData(65000)]
    [InlineData(256)]
    public async Task Measurements_keep_sign_phase_quality_and_time_and_the_rest_is_invalid(int pduSize)
    {
        Measurement[] given =
        [
            new(Measurand.W, MeasuredPhase.Total, -1500.5, MeasuredQuality.Good, Noon.AddMilliseconds(-123)),
            new(Measurand.V, MeasuredPhase.CA, 400, MeasuredQuality.Questionable, Noon),
            new(Measurand.A, MeasuredPhase.B, 16, MeasuredQuality.Substituted, Noon),
        ];
        _lab.Plant.Measure([.. given, Watts(double.NaN) with { Measurand = Measurand.Hz }]);
        var read = await (await _lab.DriveAsync(pduSize: pduSize)).ReadMeasurementsAsync();
        Assert.Equal(given, read.Where(measurement => measurement.Quality != MeasuredQuality.Invalid));
        Assert.Equal(27, read.Count);
    }

    [Fact]
    public async Task Watching_uses_a_buffered_report_and_resumes_it()
    {
        var watch = (await _lab.DriveAsync()).WatchMeasurementsAsync(Quarter).GetAsyncEnumerator();
        Assert.True(await watch.MoveNextAsync());
        var position = watch.Current.Position!;
        Assert.Equal(("SEP2VPP/LLN0$BR$brcbMeasurements01", 27), (position.Block, watch.Current.Measurements.Count));
        await _lab.CutAsync();
        await Assert.ThrowsAsync<AssociationException>(() => watch.MoveNextAsync().AsTask());

        _lab.Plant.Measure(Watts(42));
        Assert.Equal(
            [Watts(42) with { Time = Noon }],
            (await (await _lab.DriveAsync()).WatchMeasurementsAsync(Quarter, position).FirstAsync()).Measurements
        );
    }

    [Fact]
    public async Task A_buffered_value_without_a_time_does_not_pass_for_a_fresh_one()
    {
        await (await _lab.DriveAsync()).WatchMeasurementsAsync(Quarter).FirstAsync();
        _lab.Plant.Measure(Watts(1) with { Time = DateTimeOffset.UnixEpoch });
        _lab.Plant.Measure(Watts(2) with { Time = DateTimeOffset.UnixEpoch });
        await _lab.CutAsync();
        Assert.Equal(
            Watts(2),
            (await (await _lab.DriveAsync()).WatchMeasurementsAsync(Quarter).FirstAsync()).Measurements[0]
        );
    }

    [Fact]
    public async Task An_overflow_is_told_even_where_its_report_has_no_usable_value()
    {
        using var lab = new Lab(reportCapacity: 3);
        var position = (await (await lab.DriveAsync()).WatchMeasurementsAsync(Quarter).FirstAsync()).Position;
        Enumerable
            .Range(1, 5)
            .ToList()
            .ForEach(watts => lab.Plant.Measure(Watts(watts) with { Time = DateTimeOffset.UnixEpoch }));
        await lab.CutAsync();

        Assert.True((await (await lab.DriveAsync()).WatchMeasurementsAsync(Quarter, position).FirstAsync()).Overflowed);
    }

    [Fact]
    public async Task Watching_polls_where_every_block_is_taken()
    {
        var other = await _lab.ConnectAsync("other");
        foreach (var block in new PlantModel().Model.ReportControls)
        {
            await other.SubscribeAsync(block);
        }

        await using var watch = (await _lab.DriveAsync())
            .WatchMeasurementsAsync(TimeSpan.FromSeconds(5))
            .GetAsyncEnumerator();
        foreach (var watts in new[] { 1, 2 })
        {
            _lab.Plant.Measure(Watts(watts));
            Assert.True(await watch.MoveNextAsync());
            Assert.Equal((watts, null), (watch.Current.Measurements[0].Value, watch.Current.Position));
            _lab.Clock.Advance(TimeSpan.FromSeconds(5));
        }
    }

    [Fact]
    public async Task A_device_has_its_own_order_scale_and_block_names()
    {
        using var device = new ForeignDevice(SclTests.Load(SclTests.Sample).Ieds[0]);
        device["MMXU1$MX$TotW$mag$i"] = "-25";
        var batch = await (await device.DriveAsync()).WatchMeasurementsAsync(Quarter).FirstAsync();
        Assert.Equal([Watts(-12500)], batch.Measurements);
        Assert.Equal("I1LD/LLN0$BR$Plain", batch.Position!.Block);
    }

    [Fact]
    public void Every_object_of_the_profile_is_served()
    {
        var (profile, ours) = (
            ReferenceScl("ies-vpp.scd").Ieds[0],
            new PlantModel { Dialect = ScheduleDialect.Profile }.Model
        );
        var missing = profile.NamesIn("OPENMUCIEDLD1")!.Except(ours.NamesIn("SEP2VPP")!);

        // What is left are optional angles, and units of counts, which the sample has by sharing one type.
        Assert.DoesNotContain(missing, name =>
            !name.Contains("$ang")
            && !name.Contains("$CF$NumEntr")
            && !name.Contains("$CF$DERNum")
            && !name.Contains("$CF$IntvPer")
        );
    }
}
