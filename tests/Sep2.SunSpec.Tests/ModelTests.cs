using System.Text.Json.Nodes;
using static Sep2.SunSpec.Tests.OfficialModels;

namespace Sep2.SunSpec.Tests;

public sealed class ModelTests
{
    public static TheoryData<int> Ids =>
        [
            1,
            101,
            102,
            103,
            111,
            112,
            113,
            120,
            121,
            122,
            123,
            124,
            126,
            160,
            201,
            202,
            203,
            204,
            .. Enumerable.Range(701, 14),
            802,
        ];

    [Theory]
    [MemberData(nameof(Ids))]
    public void Our_model_has_the_official_layout(int id) => Compare(Of(id), ModelCatalog.Models[id], header: 2);

    [Theory]
    [InlineData(701, "Alrm")]
    [InlineData(103, "Evt1")]
    public void Alarm_bits_are_the_official_ones(int id, string point)
    {
        var symbols = Items(Items(Of(id), "points").Single(item => $"{item["name"]}" == point), "symbols").ToList();
        Assert.InRange(symbols.Count, 16, 17);
        Assert.All(symbols, symbol =>
            Assert.StartsWith(
                $"{symbol["name"]}"
                    .Replace("HW", "HARDWARE", StringComparison.Ordinal)
                    .Replace("_", "", StringComparison.Ordinal)[..8],
                $"{(DerAlarms)(1 << (int)symbol["value"]!)}",
                StringComparison.OrdinalIgnoreCase
            )
        );
    }

    [Theory]
    [InlineData("int16", "8000", null)]
    [InlineData("int16", "FFFF", -1.0)]
    [InlineData("uint16", "FFFF", null)]
    [InlineData("uint16", "8000", 32768.0)]
    [InlineData("int32", "80000000", null)]
    [InlineData("int32", "FFFF3CB0", -50_000.0)]
    [InlineData("uint32", "FFFFFFFF", null)]
    [InlineData("uint64", "FFFFFFFFFFFFFFFF", null)]
    [InlineData("acc32", "00000000", null)]
    [InlineData("acc64", "0000000100000000", 4294967296.0)]
    [InlineData("float32", "FFC00001", null)]
    [InlineData("float32", "42483333", 50.05)]
    public void Each_type_has_its_own_mark_for_not_implemented(string name, string hex, double? value)
    {
        var (type, words) = (PointType.Of(name), Frame.Words(Convert.FromHexString(hex)));
        Assert.Equal(value, type.IsAbsent(words) ? null : type.Decode(words));
    }

    [Theory]
    [InlineData(2, 123_400.0)]
    [InlineData(-2, 12.34)]
    [InlineData(11, null)]
    [InlineData(short.MinValue, null)]
    public void A_value_needs_a_sound_scale_factor(short factor, double? value) =>
        Assert.Equal(value, new ModelBlock(120, 0, [120, 3, 4, 1234, (ushort)factor])["WRtg"]);

    [Fact]
    public void A_model_shorter_than_its_definition_lacks_the_rest() =>
        Assert.Null(new ModelBlock(120, 0, [120, 2, 4, 1234])["WRtg"]);

    private static void Compare(JsonNode official, PointGroup ours, int header)
    {
        var offset = header;
        Assert.Equal(
            Items(official, "points")
                .Skip(header)
                .Select(point =>
                    $"{point["name"]} {(offset += (int)point["size"]!) - (int)point["size"]!} {point["type"]} {point["size"]} {point["sf"]} {$"{point["access"]}" == "RW"}"
                )
                .ToList(),
            ours.Points.Values.Select(point =>
                $"{point.Name} {point.Offset} {point.Type.Name} {point.Type.Size} {point.ScaleFactor} {point.Writable}"
            )
        );
        Assert.Equal(
            Items(official, "groups")
                .Select(group =>
                    (
                        group["name"]!.ToString(),
                        $"{group["count"]}" switch
                        {
                            "" => "1",
                            "0" => "*",
                            var name => name,
                        }
                    )
                ),
            ours.Groups.Select(group => (group.Name, group.Count))
        );
        Assert.All(Items(official, "groups").Zip(ours.Groups), pair => Compare(pair.First, pair.Second, header: 0));
    }
}
