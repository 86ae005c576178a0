namespace Sep2.Csip;

/// <summary>The DERCurves that a program's controls and default name.</summary>
internal sealed class DerCurves(CurveIndex curveIndex, Mrids mrids) : IItems<PublishedProgram, Curve>
{
    public ValueTask<Slice<Curve>> ListAsync(Place<PublishedProgram> list, Page page) =>
        new(page.Of(Of(list.Subject), curve => curve.Created.Time.ToUnixTimeSeconds()));

    public ValueTask<Curve?> FindAsync(Place<PublishedProgram> list, ReadOnlyMemory<char> name) =>
        new(Key.TryParse(name.Span, out var key) ? Of(list.Subject).Find(curve => curve.Key == key) : null);

    public string NameOf(Curve item) => item.Key.ToString();

    public ValueTask<Resource> ShowAsync(Place<Curve> at) =>
        new(CurveWriter.Write(at.Subject, at.Call.Edition, mrids.Of(DerMrids.Curve, at.Subject.Key)));

    private List<Curve> Of(PublishedProgram program) =>
        [
            .. program
                .Events.Select(published => published.Modes)
                .Append(program.Default)
                .Where(modes => modes.Settings.Any(setting => setting.Value is ModeValue.Follow))
                .SelectMany(modes => modes.Settings)
                .Select(setting => setting.Value)
                .OfType<ModeValue.Follow>()
                .Select(follow => follow.Curve.Key)
                .Distinct()
                .Select(key => curveIndex.Find(key)!)
                .OrderByDescending(curve => (curve.Created.Time.ToUnixTimeSeconds(), curve.Key)),
        ];
}
