mod estimators;
mod sequential;
