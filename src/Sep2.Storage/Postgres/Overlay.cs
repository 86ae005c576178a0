namespace Sep2.Storage;

/// <summary>The rows of one table that a batch needs, fetched in advance, and what the batch does to them.</summary>
internal sealed class Overlay<T> : IRows<T>
    where T : class
{
    private readonly Dictionary<string, T> _rows = [];
    private readonly HashSet<string> _touched = [];

    /// <summary>In the order of their keys, so that two nodes lock the rows that both write in the same order.</summary>
    public IEnumerable<KeyValuePair<string, T>> Written =>
        _touched
            .Where(_rows.ContainsKey)
            .Order(StringComparer.Ordinal)
            .Select(key => KeyValuePair.Create(key, _rows[key]));

    public IEnumerable<string> Deleted => _touched.Where(key => !_rows.ContainsKey(key));

    public void Load(string key, T row) => _rows[key] = row;

    public T? Find(string key) => _rows.GetValueOrDefault(key);

    public void Put(string key, T row)
    {
        _rows[key] = row;
        _touched.Add(key);
    }

    public void Delete(string key)
    {
        _rows.Remove(key);
        _touched.Add(key);
    }

    public List<string> KeysBelow(string folder) =>
        [.. _rows.Keys.Where(key => key.StartsWith(folder, StringComparison.Ordinal))];
}
