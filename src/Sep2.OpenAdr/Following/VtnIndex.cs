using System.Collections.Concurrent;

namespace Sep2.OpenAdr;

/// <summary>The records of every VTN, also of one that has left the settings.</summary>
internal sealed class VtnIndex : IIndex
{
    private readonly ConcurrentDictionary<string, ConcurrentDictionary<(Type Kind, string Id), VtnRecord>> _byVtn =
        new();

    public IEnumerable<string> Names => _byVtn.Where(vtn => !vtn.Value.IsEmpty).Select(vtn => vtn.Key);

    public IEnumerable<VtnRecord> RecordsOf(string vtn) =>
        _byVtn.GetValueOrDefault(vtn)?.Select(pair => pair.Value) ?? [];

    public IEnumerable<VtnEvent> EventsOf(string vtn) => RecordsOf(vtn).OfType<VtnEvent>();

    public VtnEvent? Find(string vtn, string id) => Find<VtnEvent>(vtn, id);

    public VtnReports? ReportsOf(VtnEvent record) => Find<VtnReports>(record.Vtn, record.Id);

    public ReportProgress ProgressOf(VtnEvent record, Key request) =>
        ReportsOf(record)?.ProgressOf(request) ?? new(request);

    public VtnContact ContactOf(string vtn) => Find<VtnContact>(vtn, "") ?? new(vtn);

    void IIndex.Apply(Commit commit)
    {
        foreach (var (record, deleted) in commit.WritesOf<VtnRecord>())
        {
            var records = _byVtn.GetOrAdd(record.Vtn, _ => new());
            var key = (record.GetType(), (record as VtnEvent)?.Id ?? (record as VtnReports)?.Id ?? "");
            if (deleted)
            {
                records.TryRemove(key, out _);
            }
            else
            {
                records[key] = record;
            }
        }
    }

    private T? Find<T>(string vtn, string id)
        where T : VtnRecord => (T?)_byVtn.GetValueOrDefault(vtn)?.GetValueOrDefault((typeof(T), id));
}
