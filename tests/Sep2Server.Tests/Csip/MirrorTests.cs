namespace Sep2Server.Tests.Csip;

public sealed class MirrorTests
{
    [Theory]
    [InlineData(38, Documents.Reverse, "", "w", 1500.0)]
    [InlineData(38, Documents.Forward, "", "w", -1500.0)]
    [InlineData(63, Documents.Forward, "", "var", -1500.0)]
    [InlineData(38, 4, "", "w", -1500.0)]
    [InlineData(38, null, "", "w", 1500.0)]
    [InlineData(38, null, """ "undirectedFlow": "import" """, "w", -1500.0)]
    [InlineData(29, Documents.Forward, "", "v", 1500.0)]
    [InlineData(33, Documents.Forward, "", "hz", 1500.0)]
    [InlineData(72, Documents.Forward, "", "wh&direction=import", 1500.0)]
    public async Task Power_is_positive_towards_the_grid_and_the_usage_point_keeps_what_was_sent(
        int uom,
        int? flow,
        string fields,
        string quantity,
        double value
    )
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv", fields);
        var mirror = await device.MirrorAsync(Documents.Register("01", uom, flow, multiplier: 2));

        var posted = (await device.SendAsync("POST", mirror, Documents.Reading("01", rig.Now, 15))).Expect(201);

        Assert.Equal([value], await rig.Api.ValuesAsync("pv", $"quantity={quantity}"));
        Assert.Equal(15, (await device.FollowAsync(await device.GetAsync(posted.Location), "Reading")).Number("value"));
        Assert.Equal(
            flow is null && fields.Length == 0,
            (await rig.Api.GetAsync("/devices/pv"))["notes"]
                ?.ToString()
                .Contains("flowDirection", StringComparison.Ordinal) == true
        );
    }

    [Fact]
    public async Task A_register_shows_its_newest_reading_whether_that_came_alone_or_with_all_the_others()
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");
        var mirror = await device.MirrorAsync(Documents.Register("01") + Documents.Register("02", uom: 29));
        async Task PostBothAsync(long time, long first, long second)
        {
            var readings = Documents.Reading("01", time, first) + Documents.Reading("02", time, second);
            (
                await device.SendAsync(
                    "POST",
                    mirror,
                    $"<MirrorMeterReadingList all=\"2\" results=\"2\">{readings}</MirrorMeterReadingList>"
                )
            ).Expect(201);
        }

        async Task<string> PostOneAsync(string mrid, long time, long value, string type = "") =>
            (await device.SendAsync("POST", mirror, Documents.Reading(mrid, time, value, type))).Expect(201).Location;
        string[] registers = [await PostOneAsync("01", rig.Now - 60, 1), await PostOneAsync("0002", rig.Now - 60, 2)];
        async Task<string> CurrentAsync() =>
            string.Join(
                ' ',
                await Task.WhenAll(
                    registers.Select(async href =>
                        (await device.GetAsync($"{href}/r")) is var reading
                            ? $"{reading.Number("value")}@{reading.Number("timePeriod/start") - rig.Now}"
                            : ""
                    )
                )
            );

        await PostBothAsync(rig.Now - 30, -140737488355328, 230);
        Assert.Equal("-140737488355328@-30 230@-30", await CurrentAsync());

        await PostOneAsync("02", rig.Now - 20, 231);
        await PostOneAsync("01", rig.Now - 40, 7);
        await PostBothAsync(rig.Now - 50, 8, 9);
        registers = [.. registers, await PostOneAsync("03", rig.Now - 45, 50, Documents.Type(uom: 33))];
        await rig.RestartAsync();
        Assert.Equal("-140737488355328@-30 231@-20 50@-45", await CurrentAsync());
    }

    [Fact]
    public async Task Series_are_never_merged_and_the_default_is_the_DERs_total()
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");
        string Power(string mrid, int value, string more = "") =>
            Documents.Reading(mrid, rig.Now, value, Documents.Type(more: more));
        await device.MirrorAsync(Power("01", 1) + Power("02", 2, "<phase>128</phase>"), roleFlags: "0003");
        Assert.Equal([1], await rig.Api.ValuesAsync("pv"));

        await device.MirrorAsync(
            Power("01", 3, "<dataQualifier>2</dataQualifier>") + Power("02", 4, "<dataQualifier>8</dataQualifier>")
        );

        Assert.Equal([3], await rig.Api.ValuesAsync("pv"));
        Assert.Equal([1], await rig.Api.ValuesAsync("pv", "quantity=w&point=site"));
        Assert.Equal([2], await rig.Api.ValuesAsync("pv", "quantity=w&phase=a"));
        Assert.Equal([4], await rig.Api.ValuesAsync("pv", "quantity=w&statistic=maximum"));
        Assert.Equal(4, (await rig.Api.ItemsAsync("/devices/pv/series")).Count);
    }

    [Fact]
    public async Task A_forward_and_a_reverse_register_add_up_to_the_net_power()
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");

        await device.MirrorAsync(
            Documents.Reading("01", rig.Now, 300, Documents.Type(flow: Documents.Forward))
                + Documents.Reading("02", rig.Now, 1000, Documents.Type())
        );

        Assert.Equal([700], await rig.Api.ValuesAsync("pv"));
        Assert.Equal([-300], await rig.Api.ValuesAsync("pv", "quantity=w&direction=import"));
    }

    [Fact]
    public async Task A_retry_replaces_and_a_late_reading_does_not_displace_the_current_one()
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");
        var mirror = await device.MirrorAsync(Documents.Register("01"));

        await device.SendAsync("POST", mirror, Documents.Reading("01", rig.Now, 5));
        await device.SendAsync("POST", mirror, Documents.Reading("01", rig.Now, 6));
        var late = await device.SendAsync("POST", mirror, Documents.Reading("01", rig.Now - 7200, 1));

        Assert.Equal([1, 6], await rig.Api.ValuesAsync("pv"));
        Assert.Equal(6, (await device.FollowAsync(await device.GetAsync(late.Location), "Reading")).Number("value"));
    }

    [Fact]
    public async Task Readings_in_a_set_take_their_times_from_their_place_and_the_same_set_again_replaces_it()
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");
        var mirror = await device.MirrorAsync(Documents.Register("01", more: "<intervalLength>300</intervalLength>"));
        string Set(int last) =>
            $"""
                <MirrorMeterReading><mRID>01</mRID><MirrorReadingSet><mRID>AB</mRID><timePeriod><duration>900</duration><start>{rig.Now
                    - 900}</start></timePeriod>
                <Reading><qualityFlags>0010</qualityFlags><value>{last}</value><localID>02</localID></Reading><Reading><value>1</value><localID>00</localID></Reading></MirrorReadingSet></MirrorMeterReading>
                """;

        await device.SendAsync("POST", mirror, Set(2));
        var posted = await device.SendAsync("POST", mirror, Set(3));

        Assert.Equal(
            [(rig.In(-900), 1, "good", 300), (rig.In(-300), 3, "questionable", 300)],
            (await rig.Api.ItemsAsync("/devices/pv/readings")).Select(item =>
                ((string)item["time"]!, (int)item["value"]!, (string)item["quality"]!, (int)item["durationSeconds"]!)
            )
        );
        var set = Assert.Single(await device.ItemsAsync(await device.GetAsync(posted.Location), "ReadingSetList"));
        Assert.Equal([1, 3], (await device.ItemsAsync(set, "ReadingList")).Select(reading => reading.Number("value")));
    }

    [Fact]
    public async Task A_list_with_one_bad_reading_stores_none()
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");
        var mirror = await device.MirrorAsync(Documents.Register("01"));
        Task<XmlAnswer> PostAsync(string second) =>
            device.SendAsync(
                "POST",
                mirror,
                $"<MirrorMeterReadingList all='2' results='2'>{Documents.Reading("01", rig.Now, 1)}{second}</MirrorMeterReadingList>"
            );

        (await PostAsync(Documents.Reading("02", rig.Now, 2))).ExpectError(400, 1, "needs a ReadingType");
        (await PostAsync(Documents.Reading("01", rig.Now * 1000, 2))).ExpectError(400, 1, "no time");
        (await PostAsync(Documents.Reading("01", rig.Now, 1L << 47))).ExpectError(400, 1, "Int48");

        Assert.Empty(await rig.Api.ValuesAsync("pv"));
    }

    [Fact]
    public async Task A_known_mRID_overwrites_its_mirror_but_not_another_devices()
    {
        await using var rig = await MemoryRig.StartAsync();
        var (device, other) = (await rig.RegisterAsync("pv"), await rig.RegisterAsync("other"));
        var mirror = await device.MirrorAsync(Documents.Register("01"), mrid: "00AB12");

        var again = await device.SendAsync("POST", "/sep2/mup", Documents.Mirror("ab12", device.Lfdi, "", "0003"));

        Assert.Equal(
            (204, mirror, "0003"),
            (again.Status, again.Location, (await device.GetAsync(mirror)).Text("roleFlags"))
        );
        (await other.SendAsync("POST", "/sep2/mup", Documents.Mirror("AB12", other.Lfdi, ""))).ExpectError(
            403,
            1,
            "Another device"
        );
        (await other.SendAsync("POST", "/sep2/mup", Documents.Mirror("CD34", device.Lfdi, ""))).ExpectError(
            403,
            1,
            "deviceLFDI"
        );
    }

    [Fact]
    public async Task A_client_keeps_posting_to_its_mirror_after_a_restart_and_its_readings_outlive_the_mirror()
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");
        var mirror = await device.MirrorAsync(Documents.Register("01"));

        await rig.RestartAsync();
        (await device.SendAsync("POST", mirror, Documents.Reading("01", rig.Now, 7))).Expect(201);
        (await device.SendAsync("DELETE", mirror)).Expect(204);

        (await device.SendAsync("GET", mirror)).Expect(404);
        Assert.Equal([7], await rig.Api.ValuesAsync("pv"));
    }

    [Fact]
    public async Task Children_out_of_order_a_long_description_and_odd_mRIDs_are_accepted_noted_and_written_validly()
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");

        var created = await device.SendAsync(
            "POST",
            "/sep2/mup",
            $"""
            <MirrorUsagePoint><description>Average W Reading - Phase A (Site)</description><mRID>150292036095</mRID><roleFlags>49</roleFlags><serviceCategoryKind>0</serviceCategoryKind><status>1</status>
            <deviceLFDI>{device.Lfdi.ToString().ToLowerInvariant()}</deviceLFDI>{Documents.Reading(
                "055731e34571f7501d0000000009182",
                rig.Now,
                4,
                Documents.Type()
            )}</MirrorUsagePoint>
            """
        );

        var mirror = await device.GetAsync(created.Expect(201).Location);
        var reading = Assert.Single(
            await device.ItemsAsync(
                Assert.Single(await device.ItemsAsync(await device.DcapAsync(), "UsagePointList")),
                "MeterReadingList"
            )
        );
        Assert.Equal(
            ("150292036095", 32, device.Lfdi.ToString()),
            (mirror.Elements().First().Value, mirror.Text("description")!.Length, mirror.Text("deviceLFDI"))
        );
        Assert.Equal("0055731E34571F7501D0000000009182", reading.Text("mRID"));
        Assert.Equal(3, (await rig.Api.GetAsync("/devices/pv"))["notes"]!.AsArray().Count);
    }

    [Fact]
    public async Task Many_posts_at_once_lose_nothing_even_while_they_define_their_types()
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");
        var mirror = await device.MirrorAsync("");

        var answers = await Task.WhenAll(
            Enumerable
                .Range(0, 40)
                .Select(n =>
                    device.SendAsync("POST", mirror, Documents.Reading($"{n % 8:X2}", rig.Now - n, n, Documents.Type()))
                )
        );

        Assert.All(answers, answer => answer.Expect(201));
        Assert.Equal(Enumerable.Range(0, 40).Reverse().Select(n => (double?)n), await rig.Api.ValuesAsync("pv"));
    }
}
