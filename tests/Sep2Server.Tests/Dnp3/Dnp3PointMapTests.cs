using System.Text;
using Sep2.Dnp3;
using Sep2Server.Commands;
using Sep2Server.Settings;
using Sep2Server.Tests.Dispatch;

namespace Sep2Server.Tests.Dnp3;

public sealed class Dnp3PointMapTests
{
    private const string UtilityMap = """
        Points for the depot;;;;;;;
        Point Index;Description;Value;Device;Units;Multiplier;Default Event Class;Variation
        AI 537;Active power;w;;Watts;-1000;1;2
        AI538;Not ours;;;Hz;0,001;2;
        AO88;Generation limit;maxLimWPct;;Percent;0,1;2;1
        C0;Energy;wh;a;Wh;;;
        BI3;Connected;connect;;;;;
        """;

    [Fact]
    public async Task A_utilitys_map_replaces_the_default_points_and_the_exported_list_loads_again()
    {
        using var folder = new TempFolder();
        await File.WriteAllTextAsync(folder["map.csv"], UtilityMap);
        await using var rig = await Dnp3Master.StartStationAsync($"PointMap={folder["map.csv"]}");
        await rig.MemberAsync("a", 50_000);
        await using var master = await Dnp3Master.ConnectAsync(rig);

        Assert.Equal(CommandStatus.NotSupported, await master.SetAsync(0, 1000));
        Assert.Equal(CommandStatus.Success, await master.Link.OperateAsync(new(CommandKind.Analog16, 88, 333)));
        Assert.Equal(33.3m, await rig.ModeAsync("a", 0, "maxLimWPct"));
        var all = await master.Link.PollAsync(Classes.All);
        Assert.Equal(
            ["g1v2 3 1", "g20v1 0 0", "g21v1 0 0", "g30v2 537 0", "g40v1 88 333"],
            all.Values.Where(value => !value.IsEvent)
                .Select(value => $"g{value.Group}v{value.Variation} {value.Point.Index} {value.Point.Value}")
        );
        Assert.Contains(all.Values, value => value is { Group: 42, Variation: 3, Point.Value: 333 });
        await rig.Log.WaitForAsync("There is no value in 1 row, first in row 4");

        var exported = await rig.CsvAsync("/stations/scada/points");
        Assert.Contains("10,537,monitor,analog-input,w,,W,-1000,,1,2,", exported);
        var loaded = Read(string.Join('\n', exported));
        Assert.Equal((null, 0), (loaded.Fault, loaded.Notes.Count));
        Assert.Equal(Read(UtilityMap).Points, loaded.Points);
    }

    [Fact]
    public async Task A_workbook_gives_the_same_points_as_text()
    {
        using var file = new MemoryStream();
        await using (var workbook = await SpreadCheetah.Spreadsheet.CreateNewAsync(file))
        {
            await workbook.StartWorksheetAsync("Map");
            await workbook.AddRowAsync(
                new SpreadCheetah.DataCell[] { new("Type"), new("Index"), new("Value"), new("Scale"), new("Class") }
            );
            await workbook.AddRowAsync(
                new SpreadCheetah.DataCell[] { new("Analog Output"), new(7), new("targetW"), new(0.5), new(3) }
            );
            await workbook.FinishAsync();
        }

        var point = Assert.Single(Dnp3PointMap.Read(file.ToArray(), mark: null).Points);
        Assert.Equal(Read("index,value,scale,class\nAO7,targetW,0.5,3").Points, [point]);
    }

    [Theory]
    [InlineData("AI,1,watts,,,", "Without a Device, its Value is one of w, var")]
    [InlineData("AI,0,var,,,", "Row 2 has this type and index already")]
    [InlineData("AI,65536,var,,,", "Its index is a number from 0 to 65535")]
    [InlineData("AI,-1,var,,,", "Its index is a number from 0 to 65535")]
    [InlineData("AI,,var,,,", "Column B (index): The cell is empty")]
    [InlineData("AI,AO1,targetW,,,", "Its type and its index name different types")]
    [InlineData(",1,targetW,,,", "It has no type")]
    [InlineData("XY,1,var,,,", "Its type is binary-input")]
    [InlineData("AO,1,w,,,", "An analog output's Value is a set-point")]
    [InlineData("AO,1,targetW,kW,,", "The unit of targetW is W")]
    [InlineData("AO,1,targetW,,much,", "Column E (scale): 'much' is no number")]
    [InlineData("AO,1,targetW,,0,", "Its Scale is a number other than 0")]
    [InlineData("AO,1,targetW,,,5", "Column F (offset): A point has a scale, but no offset")]
    public void A_wrong_row_is_named_with_its_cause(string row, string cause) =>
        Assert.StartsWith(
            $"Row 3: {cause}",
            Read($"type,index,value,unit,scale,offset\nAI,0,w,,,\n{row}").Fault,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("PointMap=absent.csv", "PointMap is wrong. The file cannot be read")]
    [InlineData("MasterAddress=10", "differs from OutstationAddress")]
    [InlineData("OutstationAddress=65535", "from 0 to 65519")]
    [InlineData("FragmentSize=100", "from 249 to 2048")]
    [InlineData("Points:0:Address=5", "has a Value")]
    [InlineData("Points:0:Address=5 Points:0:Value=w Points:1:Address=5 Points:1:Value=var", "is taken")]
    [InlineData("Points:0:Address=5 Points:0:Value=w Points:0:Variation=7", "Variation is one of 1, 2, 3, 4, 5, 6")]
    [InlineData("Points:0:Address=5 Points:0:Value=w Points:0:Class=4", "Class is from 1 to 3")]
    [InlineData("Points:0:Address=5 Points:0:Value=w Points:0:Type=counter", "a Device's wh")]
    [InlineData("Protocol=iec104 PointMap=map.csv", "It is for dnp3")]
    public void Bad_settings_are_named(string settings, string cause) =>
        Assert.Contains(
            cause,
            Assert
                .Throws<CommandException>(() =>
                    SettingsSources.Load(
                        null,
                        Dnp3Master.Arguments(settings.Split(' ')),
                        new System.Collections.Hashtable()
                    )
                )
                .Message,
            StringComparison.Ordinal
        );

    private static Dnp3PointMap Read(string csv) => Dnp3PointMap.Read(Encoding.UTF8.GetBytes(csv), mark: null);
}
