namespace Sep2.Admin;

/// <param name="Masters">Those that are connected.</param>
internal sealed record StationView(
    string Name,
    string Protocol,
    Id<Group> Group,
    bool ReadOnly,
    IReadOnlyList<string> Masters
);

internal static class StationRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        var stations = api.MapGroup("/stations").WithTags("Stations");
        stations
            .MapGet("", (Query<Paging> query, IStationDirectory directory) =>
                query.Value.ById(
                    directory.All,
                    station => station.Name,
                    station => new StationView(
                        station.Name,
                        station.Protocol,
                        station.Group,
                        station.ReadOnly,
                        station.Masters
                    )
                )
            )
            .WithSummary("List stations and their masters");
        stations
            .MapGet("/{name}/points", Points)
            .Produces<string>(contentType: "text/csv")
            .WithSummary("A station's point list, as CSV");
        stations
            .MapGet("/{name}/icd", Icd)
            .Produces<string>(contentType: "application/xml")
            .WithSummary("An IEC 61850 station's model, as an ICD file");
    }

    private static StationStatus Named(string name, IStationDirectory directory) =>
        directory.All.FirstOrDefault(station => station.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw FleetException.NotFound("station", name[..Math.Min(name.Length, Id.MaxLength)]);

    private static IResult Icd(string name, IStationDirectory directory)
    {
        using var file = new MemoryStream();
        (
            Named(name, directory).WriteIcd
            ?? throw FleetException.Conflict(
                null,
                "Only an IEC 61850 station has an ICD file. This one has a point list."
            )
        )(file);
        return Results.File(file.ToArray(), "application/xml", "station.icd");
    }

    private static IResult Points(string name, IStationDirectory directory)
    {
        var rows = Named(name, directory).Points;
        var further = (rows is [var first, ..] ? first.Further : []).Select(
            (cell, index) => (cell.Column, (Func<PointRow, object?>)(row => row.Further[index].Value))
        );
        return Csv.File<PointRow>(
            "points.csv",
            rows.ToAsyncEnumerable(),
            [
                ("station", row => row.Station),
                ("address", row => row.Address),
                ("direction", row => row.Direction),
                ("types", row => row.Types),
                ("value", row => row.Value),
                ("device", row => row.Device),
                ("unit", row => row.Unit),
                ("scale", row => row.Scale),
                .. further,
            ]
        );
    }
}
