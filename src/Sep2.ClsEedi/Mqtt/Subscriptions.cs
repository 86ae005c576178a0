using MQTTnet;

namespace Sep2.ClsEedi;

/// <summary>The topic filters of a broker's one client. It is thread-safe.</summary>
internal sealed class Subscriptions(int maxFilters)
{
    private readonly Lock _lock = new();
    private readonly HashSet<string> _filters = [];
    private TaskCompletionSource? _added;

    // "a/+/#" also matches "a/b", which MQTTnet overlooks where a "+" comes before the "#".
    public static bool Matches(string topic, string filter) =>
        IsMatch(topic, filter) || (filter.EndsWith("+/#", StringComparison.Ordinal) && IsMatch(topic, filter[..^2]));

    /// <returns>False if the client has too many.</returns>
    public bool TryAdd(string filter)
    {
        lock (_lock)
        {
            if (_filters.Count >= maxFilters && !_filters.Contains(filter))
            {
                return false;
            }

            _filters.Add(filter);
            return true;
        }
    }

    public bool Remove(string filter)
    {
        lock (_lock)
        {
            return _filters.Remove(filter);
        }
    }

    /// <summary>Wakes those who wait for a subscription. Call it once the client has its SUBACK.</summary>
    public void Announce()
    {
        lock (_lock)
        {
            _added?.SetResult();
            _added = null;
        }
    }

    public bool Cover(string topic)
    {
        lock (_lock)
        {
            return _filters.Any(filter => Matches(topic, filter));
        }
    }

    public async Task WaitForAsync(string topic, CancellationToken cancel)
    {
        while (NextChangeUnlessCovered(topic) is { } change)
        {
            await change.WaitAsync(cancel);
        }
    }

    private static bool IsMatch(string topic, string filter) =>
        MqttTopicFilterComparer.Compare(topic, filter) == MqttTopicFilterCompareResult.IsMatch;

    private Task? NextChangeUnlessCovered(string topic)
    {
        lock (_lock)
        {
            return Cover(topic) ? null : (_added ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;
        }
    }
}
